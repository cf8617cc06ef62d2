/** The Java examples of the manual. */
@NullMarked
package dev.coppice.example.snippets;

import org.jspecify.annotations.NullMarked;
