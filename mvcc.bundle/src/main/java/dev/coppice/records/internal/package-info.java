/** Converts between objects and attributes. {@link Codecs} builds one {@link Codec} for each type that a class mentions. */
@NullMarked
package dev.coppice.records.internal;

import org.jspecify.annotations.NullMarked;
