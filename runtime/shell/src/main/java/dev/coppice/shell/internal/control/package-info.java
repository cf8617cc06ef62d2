/** The settings and the status of all bundles. The launcher holds a private copy of this package. */
@NullMarked
package dev.coppice.shell.internal.control;

import org.jspecify.annotations.NullMarked;
