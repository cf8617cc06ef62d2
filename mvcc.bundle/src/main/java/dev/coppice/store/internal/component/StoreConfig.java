package dev.coppice.store.internal.component;

import dev.coppice.store.internal.StoreSettings;
import org.osgi.service.metatype.annotations.AttributeDefinition;
import org.osgi.service.metatype.annotations.ObjectClassDefinition;
import org.osgi.service.metatype.annotations.Option;

/** Describes the PID {@code dev.coppice.store} to management tools. {@link StoreSettings} reads the values. */
@ObjectClassDefinition(name = "Coppice store")
@interface StoreConfig {
    String DISK = "disk";
    String FOLDER = "coppice-data/store";

    @AttributeDefinition(description = "disk, memory, or any other StorageProvider service. Read at the start.")
    String storage() default DISK;

    @AttributeDefinition(description = "Where the storage keeps its files. Read at the start.")
    String folder() default FOLDER;

    @AttributeDefinition(
            description = "The level of transactions that name none",
            options = {
                @Option(value = "READ_COMMITTED"),
                @Option(value = "REPEATABLE_READ"),
                @Option(value = "SERIALIZABLE"),
                @Option(value = "READ_UNCOMMITTED")
            })
    String isolation() default "READ_COMMITTED";

    @AttributeDefinition(
            description = "What REPEATABLE_READ does with a write to a node that changed after the snapshot",
            options = {@Option(value = "reject"), @Option(value = "accept")})
    String writeSkew() default "reject";

    @AttributeDefinition(
            description = "sync survives a power cut; write survives a killed process, and syncs within a second",
            options = {@Option(value = "sync"), @Option(value = "write")})
    String durability() default "sync";

    @AttributeDefinition(
            description = "How the disk storage compresses what it writes from now on",
            options = {@Option(value = "lz4"), @Option(value = "none")})
    String compression() default "lz4";

    @AttributeDefinition(description = "Opens the store without changing it, and refuses writes. Read at the start.")
    boolean readOnly() default false;

    @AttributeDefinition(description = "The size of the node cache, such as 64m")
    String cache_heap() default StoreSettings.AUTO;

    @AttributeDefinition(description = "The size of a second tier of the cache, outside the heap")
    String cache_offHeap() default "0";

    @AttributeDefinition(description = "The memory for old versions, past which the oldest snapshot is ended")
    String historyLimit() default StoreSettings.AUTO;

    @AttributeDefinition(description = "The memory that the writes of one transaction may take")
    String transactionLimit() default StoreSettings.AUTO;
}
