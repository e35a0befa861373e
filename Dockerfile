FROM python:3.11-slim-bookworm

COPY requirements.txt /source/
RUN pip install --no-cache-dir --no-deps --requirement /source/requirements.txt

COPY . /source/
# The check also compiles the translations, which the user below could not store.
RUN pip install --no-cache-dir --no-deps /source \
    && SECRET_KEY=only-for-this-check mingce check \
    && useradd --system --uid 10001 --home-dir /var/lib/mingce mingce \
    && install --directory --owner=mingce --mode=750 /var/lib/mingce /var/lib/mingce/backups /var/lib/mingce/exchange

USER mingce
WORKDIR /var/lib/mingce
EXPOSE 8000
ENTRYPOINT ["mingce"]
CMD ["web", "--host=0.0.0.0"]
