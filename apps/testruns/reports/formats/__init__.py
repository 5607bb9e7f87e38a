"""Every format. Of two that could read a file, the earlier one does."""

from apps.testruns.reports.formats import coverage, ctrf, dotnet, junit, robot, tap, testng
from apps.testruns.reports.readers import ReportReader

READERS: tuple[type[ReportReader], ...] = (
    junit.JUnitReader,
    dotnet.TrxReader,
    dotnet.NUnitReader,
    dotnet.XUnitReader,
    testng.TestNGReader,
    robot.RobotReader,
    ctrf.CtrfReader,
    tap.TapReader,
    coverage.CloverReader,
    coverage.CoberturaReader,
    coverage.JaCoCoReader,
    coverage.OpenCoverReader,
    coverage.LcovReader,
    coverage.GoProfileReader,
)
FORMAT_LABELS = {reader.format: reader.label for reader in READERS}
