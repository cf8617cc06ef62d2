package dev.coppice.benchmarks.workloads;

import dev.coppice.benchmarks.engines.Engine;
import dev.coppice.benchmarks.engines.Records;
import dev.coppice.benchmarks.engines.Shape;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import site.ycsb.generator.AcknowledgedCounterGenerator;
import site.ycsb.generator.ScrambledZipfianGenerator;
import site.ycsb.generator.SkewedLatestGenerator;

/** YCSB's six core workloads, with its own generators: zipfian 0.99, reads of all fields, updates of one. */
public final class Ycsb {
    private static final int LONGEST_SCAN = 100;

    private final ScrambledZipfianGenerator popular;
    private final AcknowledgedCounterGenerator inserted;
    private final SkewedLatestGenerator latest;

    Ycsb(int records) {
        popular = new ScrambledZipfianGenerator(records);
        inserted = new AcknowledgedCounterGenerator(records);
        latest = new SkewedLatestGenerator(inserted);
    }

    /** Returns the workload with that letter, from a to f. */
    public static Measure workload(char letter) {
        return (subject, turn) ->
                subject.throughput().timed(turn, subject.ycsb().operation(letter, subject.engine()));
    }

    /** Throws unless a scan finds every record. The record numbered 0 has the first key. */
    void audit(Engine engine) throws Exception {
        int found = engine.scan(0, Integer.MAX_VALUE, Ycsb::consume);
        if (found != inserted.lastValue() + 1) {
            throw new AssertionError("there are " + found + " records, not " + (inserted.lastValue() + 1));
        }
    }

    private Throughput.Operation operation(char letter, Engine engine) {
        return switch (letter) {
            case 'a' -> () -> chance(50) ? read(engine, popularId()) : update(engine, popularId());
            case 'b' -> () -> chance(95) ? read(engine, popularId()) : update(engine, popularId());
            case 'c' -> () -> read(engine, popularId());
            case 'd' -> () -> chance(95) ? read(engine, latest.nextValue().intValue()) : insert(engine);
            case 'e' -> () -> chance(95) ? scan(engine) : insert(engine);
            case 'f' ->
                () -> {
                    int id = popularId();
                    return read(engine, id) + (chance(50) ? 0 : update(engine, id));
                };
            default -> throw new IllegalArgumentException("YCSB has no workload " + letter);
        };
    }

    private int popularId() {
        return popular.nextValue().intValue();
    }

    private long scan(Engine engine) throws Exception {
        return engine.scan(popularId(), 1 + ThreadLocalRandom.current().nextInt(LONGEST_SCAN), Ycsb::consume);
    }

    private long insert(Engine engine) throws Exception {
        int id = inserted.nextValue().intValue();
        engine.insert(new int[] {id}, Shape.FIELDS);
        inserted.acknowledge(id);
        return id;
    }

    private static long read(Engine engine, int id) throws Exception {
        consume(engine.readRecord(id));
        return id;
    }

    private static long update(Engine engine, int id) throws Exception {
        engine.updateField(
                id, ThreadLocalRandom.current().nextInt(Records.FIELDS), Records.random(Records.FIELD_BYTES));
        return id;
    }

    /** Uses every field, so that an engine gains nothing by handing over a record that it has not yet decoded. */
    private static void consume(Map<String, ?> record) {
        int bytes = 0;
        for (Object field : record.values()) {
            bytes += ((byte[]) field).length;
        }
        if (bytes != Records.FIELDS * Records.FIELD_BYTES) {
            throw new AssertionError("a record has " + bytes + " bytes");
        }
    }

    private static boolean chance(int percent) {
        return ThreadLocalRandom.current().nextInt(100) < percent;
    }
}
