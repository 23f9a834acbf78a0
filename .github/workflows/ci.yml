name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  docker:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - name: Run every check in the image's test stage
        run: scripts/docker test
      - name: Build the prover's image and prove an example with it
        run: scripts/docker image
