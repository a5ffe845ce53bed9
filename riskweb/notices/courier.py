"""Emptying the outbox, in the worker but beside its jobs.

Each destination has a thread of its own, so one that hangs delays no job and no other destination.
"""

import logging
import threading
import time
from datetime import timedelta

from django.db import connection
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from riskweb.notices.models import Delivery, DeliveryState
from riskweb.notices.sending import NotNowError, RefusedError, send
from riskweb.text import tidy

FIRST_WAIT = timedelta(seconds=15)
LONGEST_WAIT = timedelta(hours=1)
# If its worker dies while sending, a delivery is due again after this long.
CLAIM = timedelta(minutes=5)
_SECONDS_BETWEEN_LOOKS = 1
logger = logging.getLogger(__name__)


def keep_delivering() -> None:
    """Send whatever is due, for ever."""
    threads: dict[int | None, threading.Thread] = {}
    while True:
        try:
            for webhook_id in destinations_due():
                if webhook_id not in threads or not threads[webhook_id].is_alive():
                    thread = threading.Thread(target=_in_a_thread, args=[webhook_id], daemon=True)
                    threads[webhook_id] = thread
                    thread.start()
        except Exception:
            logger.exception("The outbox could not be read")
            connection.close()
            time.sleep(FIRST_WAIT.total_seconds())
        time.sleep(_SECONDS_BETWEEN_LOOKS)


def destinations_due() -> list[int | None]:
    """Return the ids of the webhooks that have a call due, and None if a mail is."""
    return list(_due().order_by().values_list("webhook", flat=True).distinct())


def deliver_to(webhook_id: int | None) -> None:
    """Try each due call of this webhook or, with None, each due mail, the oldest first."""
    due = _due().filter(webhook=webhook_id).select_related("webhook", "invitation").order_by("pk")
    while delivery := due.first():
        # This matches no row if another worker has claimed it since we read it.
        unclaimed = Delivery.objects.filter(pk=delivery.pk, attempts=delivery.attempts)
        if unclaimed.update(attempts=F("attempts") + 1, next_try_at=timezone.now() + CLAIM):
            _try(delivery)


def _due() -> QuerySet[Delivery]:
    waiting = Delivery.objects.filter(state=DeliveryState.WAITING, next_try_at__lte=timezone.now())
    return waiting.filter(Q(webhook=None) | Q(webhook__is_active=True))


def _try(delivery: Delivery) -> None:
    stored = Delivery.objects.filter(pk=delivery.pk)
    try:
        send(delivery)
    except RefusedError as error:
        stored.update(state=DeliveryState.REFUSED, last_error=tidy(str(error))[:500])
    except NotNowError as error:
        logger.warning(
            "Delivery %s did not arrive, and will be tried again: %s", delivery.pk, error
        )
        wait = min(FIRST_WAIT * 2 ** min(delivery.attempts, 20), LONGEST_WAIT)
        stored.update(next_try_at=timezone.now() + wait, last_error=tidy(str(error))[:500])
    else:
        stored.update(state=DeliveryState.SENT, sent_at=timezone.now(), last_error="")


def _in_a_thread(webhook_id: int | None) -> None:
    try:
        deliver_to(webhook_id)
    except Exception:
        logger.exception("A delivery hit a fault, and will be tried again")
    finally:
        connection.close()  # Each thread has a connection of its own.
