from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django_htmx.http import HttpResponseClientRefresh

from riskweb.jobs.models import Job


def progress(request: HttpRequest, pk: int) -> HttpResponse:
    """Return the progress bar that a page polls, or reload that page once the job is over."""
    job = get_object_or_404(Job, pk=pk)
    if job.is_over:
        return HttpResponseClientRefresh()
    return render(request, "jobs/progress.html", {"job": job})
