"""The cache holds only what can be worked out again, so losing it loses nothing but time."""

import hashlib
import logging
import time
from collections.abc import Callable
from typing import Any, TypeVar

from django.core.cache import cache
from django.core.cache.backends.locmem import LocMemCache
from django.core.cache.backends.redis import RedisCache
from django.utils.translation import get_language
from redis import RedisError

T = TypeVar("T")
_RETRY_SECONDS = 5
logger = logging.getLogger(__name__)


def cached(parts: tuple[Any, ...], compute: Callable[[], T], seconds: int) -> T:
    """`parts` must name everything that the value depends on."""
    key = hashlib.sha256(repr((get_language(), *map(str, parts))).encode()).hexdigest()
    if (found := cache.get(key)) is None:
        cache.set(key, found := [compute()], seconds)
    return found[0]


def _forgiving(name: str) -> Callable[..., Any]:
    def call(self: "RedisCacheWithFallback", *args: Any, **options: Any) -> Any:
        if time.monotonic() >= RedisCacheWithFallback.down_until:
            try:
                return getattr(RedisCache, name)(self, *args, **options)
            except RedisError as error:
                logger.warning(
                    "Redis does not answer, so this process caches for itself: %s", error
                )
                RedisCacheWithFallback.down_until = time.monotonic() + _RETRY_SECONDS
        return getattr(LocMemCache("while Redis is down", {}), name)(*args, **options)

    return call


class RedisCacheWithFallback(RedisCache):
    """While Redis is down, pages keep working and rate limits still hold in each process."""

    down_until = 0.0
    get, set, add, incr, delete = map(_forgiving, ("get", "set", "add", "incr", "delete"))
