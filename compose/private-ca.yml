# Trust the certificates in ca.pem, which lies beside docker-compose.yml.
x-trusting: &trusting
  environment:
    RISKWEB_CA_FILE: /run/ca.pem
  volumes: ["./ca.pem:/run/ca.pem:ro"]

services:
  web: *trusting
  worker: *trusting
  scheduler: *trusting
