"""The program of a worker process. It does one call after another, and ends when its input does."""

import os
import sys
import threading
from queue import SimpleQueue

from localbranch.auto.processes.messages import Call, Done, Order, Send, Tick, read, write
from localbranch.solvers.clock import Clock, Meter

_TICK = 0.01  # of work, between two reports of it


class _Reporting(Meter):
    """The run counts the work too, and answers with any hint at the same point each time."""

    def __init__(self, wall_seconds: float, send: Send) -> None:
        super().__init__(wall_seconds)
        self._send, self._reported = send, 0.0
        self.answered = threading.Semaphore(0)

    def add(self, work: float) -> None:
        self.work += work
        if self.work >= self._reported + _TICK:
            self._send(Tick(self.work - self._reported))
            self._reported = self.work
            self.answered.acquire()


class _Serving:
    def __init__(self, call: Call, send: Send) -> None:
        self._call, self._send, self._hints = call, send, [call.hint]
        self._meter = _Reporting(call.wall_seconds, send)
        self._clock = Clock(call.wall_seconds) if call.work is None else Clock(call.work, meter=self._meter)

    def hear(self, message: object) -> None:
        if not isinstance(message, Order):
            self._hints[:] = [message]
            return
        if message is Order.STOP:
            self._clock.stop()
        self._meter.answered.release()

    def run(self) -> Done:
        call, hints = self._call, self._hints
        try:
            return Done(
                call.task(call.model, self._clock, lambda: hints.pop() if hints else None, self._send)
            )
        except Exception as error:
            return Done(error=error)
        finally:
            del self._call  # or its memory would stay until the next


def serve() -> None:
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints must not pass for a message
    calls: SimpleQueue[_Serving] = SimpleQueue()

    def send(message: object) -> None:
        write(output, message)

    def listen() -> None:
        try:
            for message in read(sys.stdin.buffer):
                if isinstance(message, Call):
                    calls.put(current := _Serving(message, send))
                else:
                    current.hear(message)
                del message
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    send(os.getpid())  # on Windows, an environment's python.exe only launches this process
    while True:
        send(calls.get().run())
