package dev.coppice.metadata;

import java.util.List;
import org.osgi.annotation.versioning.ProviderType;

/** A holder or a change, as it was when it was listed. Immutable. */
@ProviderType
public interface HolderInfo {
    enum Mode {
        /** It keeps a version, and holds nobody back. */
        REFERENCE,
        READ,
        WRITE
    }

    long id();

    String label();

    Mode mode();

    /** What it holds, dependencies included. */
    List<MetaName> objects();
}
