"""The Kubernetes recipe holds what KubeRay's source asks of it. No test runs it."""

import re
from pathlib import Path

import yaml

from cluster.ray.local import NO_UPLOADS

ROOT = Path(__file__).parents[2]
SPEC = yaml.safe_load((ROOT / "cluster/deploy/kuberay.yaml").read_text())["spec"]
MANUAL = (ROOT / "docs/cluster.md").read_text()
(HEAD,) = SPEC["headGroupSpec"]["template"]["spec"]["containers"]


def test_it_names_the_image_s_ray_so_that_no_probe_needs_wget():
    assert f"ray=={SPEC['rayVersion']}" in (ROOT / "constraints.txt").read_text().split()


def test_the_manual_makes_the_secrets_that_the_autoscaler_and_the_head_read():
    commands = MANUAL.replace("\\\n", "")
    secrets = dict(re.findall(r"kubectl create secret generic (\S+) (.*)", commands))
    assert SPEC["authOptions"]["mode"] == "token"
    assert "=auth_token=" in secrets[SPEC["authOptions"]["secretName"]]
    assert "AWS_SECRET_ACCESS_KEY" in secrets[HEAD["envFrom"][0]["secretRef"]["name"]]


def test_the_head_keeps_to_itself():
    settings = {each["name"]: each["value"] for each in HEAD["env"]}
    assert {
        name: NO_UPLOADS[name] for name in NO_UPLOADS if "USAGE" in name
    }.items() <= settings.items()
    assert HEAD["command"][0].endswith(f"{settings['HOME']}/ray_bootstrap_config.yaml")
