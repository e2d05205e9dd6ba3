"""Run a stream of batches on Ray, with retries, time-outs and isolation.

    with cluster.connect(address) as pool:
        for report in pool.run(cluster.Job(function), batches):
            if report is not None:
                store(report.value, report.failures)

The calling process never imports Ray. A batch passes through these modules:

    pool -> driver.connection -> driver.server -> (Ray) -> worker.supervisor -> worker.child

On Windows, driver.executor takes the place of the Ray driver and of Ray.
"""

from cluster.pool import Pool, connect
from cluster.work import ClusterError, Failure, Job, Report

__all__ = ["ClusterError", "Failure", "Job", "Pool", "Report", "connect"]
