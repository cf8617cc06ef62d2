/** The settings, figures and health of all bundles. The launcher, the monitor and the console each hold a private copy. */
@NullMarked
package dev.coppice.shell.internal.control;

import org.jspecify.annotations.NullMarked;
