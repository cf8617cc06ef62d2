package dev.coppice.benchmarks.workloads;

import dev.coppice.benchmarks.report.Sample;
import java.time.Duration;

/** One round of a workload on one engine. It throws if the engine gives a wrong answer. */
public interface Measure {
    /** A round, counted from 0. The measures that do a fixed amount of work ignore its length. */
    record Turn(int round, int threads, Duration length) {}

    Sample take(Subject subject, Turn turn) throws Exception;
}
