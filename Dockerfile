FROM python:3.11-slim-bookworm

ENV PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1 RISKWEB_LOG_JSON=1
RUN apt-get update \
 && apt-get install --yes --no-install-recommends fonts-dejavu-core fonts-wqy-microhei \
 && rm -rf /var/lib/apt/lists/*

WORKDIR /source
COPY requirements.txt .
RUN pip install --requirement requirements.txt
COPY . .
RUN pip install --no-deps . && useradd --uid 10001 --create-home riskweb

USER 10001
WORKDIR /home/riskweb
EXPOSE 8000
CMD ["gunicorn", "--config", "python:riskweb.gunicorn"]
