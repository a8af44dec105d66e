/** What is kept in PostgreSQL, and in what form. */
@NullMarked
package io.lowtide.store;

import org.jspecify.annotations.NullMarked;
