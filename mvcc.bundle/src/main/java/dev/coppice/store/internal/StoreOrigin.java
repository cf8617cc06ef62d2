package dev.coppice.store.internal;

import java.nio.file.Path;

/**
 * The settings by which a store was opened.
 *
 * @param storage the name of its storage's provider
 */
public record StoreOrigin(String name, String storage, Path folder) {
    public static final String DEFAULT_NAME = "default";
}
