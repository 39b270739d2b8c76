using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using Delphi.Model.State;
using Delphi.Runtime.Maintenance;
using Delphi.Runtime.Telemetry;
using Delphi.Store.Runs;
using Delphi.Store.Sql;

namespace Delphi.Monitoring.Health;

/// <summary>Reports the depth and age of the queues that this process works on. It asks only while somebody listens, and wakes no tenant.</summary>
internal sealed class QueueMetrics : IMaintenanceTask
{
    private const int MaxCounted = 100_000;

    private static readonly short[] StepLanes =
        [.. Enum.GetValues<Lane>().Where(lane => lane.HoldsSteps()).Select(lane => (short)lane)];

    private static readonly TimeSpan Period = TimeSpan.FromSeconds(10);

    // Longer than an exporter's usual minute, so that a short drain's sample is seen once.
    private static readonly TimeSpan Lifetime = TimeSpan.FromSeconds(90);

    private readonly ConcurrentDictionary<string, Sample> _samples = new();
    private readonly Instrument[] _gauges;
    private readonly TimeProvider _clock;

    public QueueMetrics(IMeterFactory meters, TimeProvider clock)
    {
        _clock = clock;
        var meter = meters.Create(Traces.Name);
        _gauges =
        [
            meter.CreateObservableGauge("delphi.queue.depth", () => Observe(sample => sample.Depth), "{step}", "Steps ready and not yet claimed."),
            meter.CreateObservableGauge("delphi.queue.age", () => Observe(sample => sample.Seconds), "s", "How long the oldest has been ready."),
        ];
    }

    public async Task<TimeSpan?> RunAsync(TenantStore store, CancellationToken cancellation)
    {
        if (Array.Exists(_gauges, gauge => gauge.Enabled) && !(_samples.TryGetValue(store.Tenant, out var last) && AgeOf(last) < Period))
        {
            var read = await store.Database.QueryAsync(
                """
                SELECT count(*), coalesce(extract(epoch FROM delphi.now() - min(due_at)), 0)::float8 FROM unnest($2) l, LATERAL (
                  SELECT due_at FROM delphi.queue WHERE tenant = $1 AND lane = l AND due_at <= delphi.now() ORDER BY due_at LIMIT $3) ready
                """,
                [store.Tenant, StepLanes, MaxCounted],
                row => new Sample(row.GetInt64(0), row.GetDouble(1), _clock.GetTimestamp()),
                cancellation);
            _samples[store.Tenant] = read[0];
        }

        return null;
    }

    public Statement? NextDue(string tenant, Action<DateTime?> onDue) => null;

    private IEnumerable<Measurement<T>> Observe<T>(Func<Sample, T> value)
        where T : struct
    {
        foreach (var sample in _samples)
        {
            if (AgeOf(sample.Value) < Lifetime)
            {
                yield return new(value(sample.Value), new KeyValuePair<string, object?>("delphi.tenant", sample.Key));
            }
            else
            {
                _samples.TryRemove(sample);
            }
        }
    }

    private TimeSpan AgeOf(Sample sample) => _clock.GetElapsedTime(sample.TakenAt);

    private sealed record Sample(long Depth, double Seconds, long TakenAt);
}
