/** The sandbox. JEXL parses; the classes here run the listed constructs, on plain values, with no reflection. */
@NullMarked
package dev.coppice.query.internal.script;

import org.jspecify.annotations.NullMarked;
