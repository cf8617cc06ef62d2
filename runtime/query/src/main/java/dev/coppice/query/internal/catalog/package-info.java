/** How definitions are named and stored. It uses the store's API, and {@code script} for the built-in names. */
@NullMarked
package dev.coppice.query.internal.catalog;

import org.jspecify.annotations.NullMarked;
