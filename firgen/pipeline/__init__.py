"""The stages in a row, and the checks that keep a build's report true."""
