/** The encoding of attributes, which is the same in the cache, the log and the database. */
@NullMarked
package dev.coppice.store.internal.codec;

import org.jspecify.annotations.NullMarked;
