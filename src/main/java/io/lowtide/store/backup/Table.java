package io.lowtide.store.backup;

import static java.util.stream.Collectors.joining;

import java.util.List;

/** A table and the columns that hold its data. */
record Table(String name, List<String> columns) {
    String entry() {
        return "tables/" + name + ".tsv";
    }

    String sqlName() {
        return quote(name);
    }

    String sqlColumns() {
        return columns.stream().map(Table::quote).collect(joining(", "));
    }

    static String quote(String identifier) {
        return '"' + identifier.replace("\"", "\"\"") + '"';
    }
}
