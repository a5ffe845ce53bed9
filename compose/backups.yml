# Back up on a schedule, into a folder of the host that user 10001 may write to.
services:
  scheduler:
    environment:
      RISKWEB_BACKUP_FOLDER: /backups
  worker:
    environment:
      RISKWEB_BACKUP_FOLDER: /backups
    volumes: ["${RISKWEB_BACKUPS_AT:?set it in .env}:/backups"]
