using System.Diagnostics.Metrics;
using System.Runtime.CompilerServices;
using Delphi.Runtime.Maintenance;
using Delphi.Runtime.Telemetry;
using Delphi.Store.Connections;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Store.Timing;
using Microsoft.Extensions.Logging;

namespace Delphi.Monitoring.Health;

/// <summary>Reports, as metrics and in the log, when something keeps vacuum from cleaning a tenant's queue.</summary>
internal sealed partial class VacuumWatch : IMaintenanceTask
{
    private readonly DatabaseOptions _options;
    private readonly ILogger _logger;
    private readonly Gauge<double> _seconds;
    private readonly Gauge<long> _transactions;
    private readonly ConditionalWeakTable<Database, Throttle> _checks = [];

    public VacuumWatch(DatabaseOptions options, IMeterFactory meters, ILogger<VacuumWatch> logger)
    {
        (_options, _logger) = (options, logger);
        var meter = meters.Create(Traces.Name);
        _seconds = meter.CreateGauge<double>("delphi.vacuum.blocked.duration", "s", "How long the oldest open transaction has held back vacuum.");
        _transactions = meter.CreateGauge<long>("delphi.vacuum.blocked.transactions", "{transaction}", "How many have begun since that one.");
    }

    public async Task<TimeSpan?> RunAsync(TenantStore store, CancellationToken cancellation)
    {
        // The first check waits too, so that a short drain pays nothing for it.
        if (_checks.GetValue(store.Database, _ => Throttle.Closed(_options.LongTransaction / 2, store.Clock)).TryPass())
        {
            var horizon = await VacuumHorizon.ReadAsync(store.Database, _options, cancellation);
            KeyValuePair<string, object?> database = new("db.namespace", store.Database.Name);
            _seconds.Record(horizon?.Seconds ?? 0, database);
            _transactions.Record(horizon?.TransactionsBehind ?? 0, database);
            if (horizon?.Warning(_options, nameHolder: true) is { } warning)
            {
                VacuumBlocked(_logger, store.Tenant, warning);
            }
        }

        return null;
    }

    public Statement? NextDue(string tenant, Action<DateTime?> onDue) => null;

    [LoggerMessage(LogLevel.Warning, "In the database of tenant {TenantId}: {Warning}")]
    private static partial void VacuumBlocked(ILogger logger, string tenantId, string warning);
}
