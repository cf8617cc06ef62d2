package dev.coppice.store.internal.component;

import dev.coppice.store.internal.StoreSettings;
import org.osgi.service.metatype.annotations.AttributeDefinition;
import org.osgi.service.metatype.annotations.AttributeType;
import org.osgi.service.metatype.annotations.ObjectClassDefinition;
import org.osgi.service.metatype.annotations.Option;

/** Lists the properties of a store, and describes them to management tools. {@link StoreConfiguration} reads them. */
@ObjectClassDefinition(name = "Coppice store")
interface StoreConfig {
    @AttributeDefinition(
            description = "disk, memory, or any other StorageProvider service. Read at the start.",
            defaultValue = StoreConfiguration.DISK)
    String storage();

    @AttributeDefinition(
            description = "Where the storage keeps its files: coppice-data/store if empty, or coppice-data/stores/NAME"
                    + " for a named store. Read at the start.",
            required = false)
    String folder();

    @AttributeDefinition(
            description = "The level of transactions that name none",
            defaultValue = "READ_COMMITTED",
            options = {
                @Option(value = "READ_COMMITTED"),
                @Option(value = "REPEATABLE_READ"),
                @Option(value = "SERIALIZABLE"),
                @Option(value = "READ_UNCOMMITTED")
            })
    String isolation();

    @AttributeDefinition(
            description = "What REPEATABLE_READ does with a write to a node that changed after the snapshot",
            defaultValue = "reject",
            options = {@Option(value = "reject"), @Option(value = "accept")})
    String writeSkew();

    @AttributeDefinition(
            description = "sync survives a power cut; write survives a killed process, and syncs within a second",
            defaultValue = "sync",
            options = {@Option(value = "sync"), @Option(value = "write")})
    String durability();

    @AttributeDefinition(
            description = "How the disk storage compresses what it writes from now on",
            defaultValue = "lz4",
            options = {@Option(value = "lz4"), @Option(value = "none")})
    String compression();

    @AttributeDefinition(
            description = "Opens the store without changing it, and refuses writes. Read at the start.",
            defaultValue = "false")
    boolean readOnly();

    @AttributeDefinition(description = "The size of the node cache, such as 64m", defaultValue = StoreSettings.AUTO)
    String cache_heap();

    @AttributeDefinition(description = "The size of a second tier of the cache, outside the heap", defaultValue = "0")
    String cache_offHeap();

    @AttributeDefinition(
            description = "The memory for old versions, past which the oldest snapshot is ended",
            defaultValue = StoreSettings.AUTO)
    String historyLimit();

    @AttributeDefinition(
            description = "The memory that the writes of one transaction may take",
            defaultValue = StoreSettings.AUTO)
    String transactionLimit();

    @AttributeDefinition(description = "This store's own JDBC URL, on postgres. Read at the start.", required = false)
    String cluster_url();

    @AttributeDefinition(description = "This store's own schema, on postgres. Read at the start.", required = false)
    String cluster_schema();

    @AttributeDefinition(description = "This store's own user, on postgres. Read at the start.", required = false)
    String cluster_user();

    @AttributeDefinition(
            description = "This store's own password, on postgres. Read at the start.",
            type = AttributeType.PASSWORD,
            required = false)
    String cluster_password();
}
