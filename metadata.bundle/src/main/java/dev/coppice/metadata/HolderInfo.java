package dev.coppice.metadata;

import java.util.List;
import org.osgi.annotation.versioning.ProviderType;

/** A holder or a change, as it was when it was listed. Immutable. */
@ProviderType
public interface HolderInfo {
    /** How the objects are held. */
    enum Mode {
        /** It keeps its versions from being disposed of, and blocks nobody. */
        REFERENCE,
        /** It blocks changes. */
        READ,
        /** It is a change, which blocks other changes, and lookups that take read locks. */
        WRITE
    }

    /** The number that {@link MetaObjectRegistry#kill} takes. */
    long id();

    /** The label that it was created with. */
    String label();

    /** How it holds its objects. */
    Mode mode();

    /** What it holds, dependencies included. */
    List<MetaName> objects();
}
