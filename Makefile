PYTHON ?= python3

.PHONY: run test lint

run:
	$(PYTHON) tasks.py run $(if $(PORT),--port $(PORT))

test:
	$(PYTHON) tasks.py test $(ARGS)

lint:
	$(PYTHON) tasks.py lint
