"""`snakemake --logger localbranch`: the progress display of `localbranch reproduce`.

Snakemake finds a plug-in by the name of its package, and imports it at every start. So this holds no more.
"""

from logging import LogRecord

from snakemake_interface_logger_plugins.base import LogHandlerBase


class LogHandler(LogHandlerBase):
    writes_to_stream = True  # in place of Snakemake's own output. Its log file still gets everything.
    writes_to_file = has_filter = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        from localbranch.cli.watch.events import Watcher

        self._watcher = Watcher(self.format, everything=self.common_settings.dryrun)

    def emit(self, record: LogRecord) -> None:
        self._watcher.see(record)

    def close(self) -> None:
        self._watcher.close()
        super().close()
