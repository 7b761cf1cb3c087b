"""Awaiting a run from asyncio, as a notebook does. trio gets a thread of its own."""

import asyncio
import threading
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import TypeVar

import trio

T = TypeVar("T")


async def beside_asyncio(work: Callable[[], Awaitable[T]]) -> T:
    """Await trio's work from asyncio. Cancelling the caller cancels it, at the next step of a vertex."""
    scope, cancelled = trio.CancelScope(), threading.Event()
    tokens: list[trio.lowlevel.TrioToken] = []

    async def cancellable() -> list[T]:
        tokens.append(trio.lowlevel.current_trio_token())
        if not cancelled.is_set():
            with scope:
                return [await work()]
        return []

    try:
        [result] = await asyncio.to_thread(trio.run, cancellable)
    except asyncio.CancelledError:
        cancelled.set()
        for token in tokens:
            with suppress(trio.RunFinishedError):
                token.run_sync_soon(scope.cancel)
        raise
    return result
