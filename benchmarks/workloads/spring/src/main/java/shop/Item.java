package shop;

import org.springframework.data.annotation.Id;

/** A record that is a row of the database, and JSON both ways. */
public record Item(@Id Long id, String name, int cents, int stock) {}
