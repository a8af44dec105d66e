/** Logical backups, which need no PostgreSQL tools and move between the embedded database and an external one. */
@NullMarked
package io.lowtide.store.backup;

import org.jspecify.annotations.NullMarked;
