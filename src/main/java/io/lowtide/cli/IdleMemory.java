package io.lowtide.cli;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import javax.management.JMException;
import javax.management.ObjectName;
import javax.management.ReflectionException;

/**
 * Gives memory back to the system once the service falls idle. It works for minutes a day, often beside a cache that
 * can use every page, and a JVM keeps what its busiest moment needed.
 */
final class IdleMemory {
    private static final Duration PERIOD = Duration.ofSeconds(10);
    private static final Duration IDLE_CPU = PERIOD.dividedBy(50);
    private static final double GROWTH = 1.25;

    private IdleMemory() {}

    static void watch() {
        Thread thread = new Thread(IdleMemory::run, "idle-memory");
        thread.setDaemon(true);
        thread.start();
    }

    private static void run() {
        long settled = 0;
        try {
            while (true) {
                Duration before = cpu();
                Thread.sleep(PERIOD.toMillis());
                boolean idle = cpu().minus(before).compareTo(IDLE_CPU) < 0;
                if (idle && Runtime.getRuntime().totalMemory() > GROWTH * settled) {
                    release();
                    settled = Runtime.getRuntime().totalMemory();
                }
            }
        } catch (InterruptedException | JMException | RuntimeException e) {
            System.getLogger(IdleMemory.class.getName())
                    .log(System.Logger.Level.DEBUG, "This JVM keeps its memory when idle", e);
        }
    }

    private static Duration cpu() {
        return ProcessHandle.current().info().totalCpuDuration().orElseThrow();
    }

    private static void release() throws JMException {
        HotSpotDiagnosticMXBean jvm = ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
        String least = jvm.getVMOption("MinHeapFreeRatio").getValue();
        String most = jvm.getVMOption("MaxHeapFreeRatio").getValue();
        // For this one collection alone: under load a tight heap would cost throughput.
        jvm.setVMOption("MinHeapFreeRatio", "0");
        jvm.setVMOption("MaxHeapFreeRatio", "30");
        System.gc();
        jvm.setVMOption("MaxHeapFreeRatio", most);
        jvm.setVMOption("MinHeapFreeRatio", least);
        try {
            ManagementFactory.getPlatformMBeanServer()
                    .invoke(
                            new ObjectName("com.sun.management:type=DiagnosticCommand"),
                            "systemTrimNativeHeap",
                            new Object[0],
                            new String[0]);
        } catch (ReflectionException notOnThisSystem) {
            // Only Linux with glibc keeps freed native memory that it can be asked to return.
        }
    }
}
