package dev.coppice.query;

import java.util.List;
import org.osgi.annotation.versioning.ProviderType;

/** A stored definition, as it was when it was listed. Immutable. */
@ProviderType
public interface DefinitionInfo {
    /** The definition as it was created or last altered. */
    Definition definition();

    /** False for an index that is still being built or rebuilt. */
    boolean isReady();

    /** The definitions and Java functions that it names. */
    List<String> uses();

    /** The other definitions that name it. */
    List<String> usedBy();
}
