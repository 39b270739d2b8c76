using Delphi.Hosting.Modes;
using Delphi.Monitoring.Health;
using Delphi.Store.Connections;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Delphi;

/// <summary>Adds Delphi to an app's own health checks.</summary>
public static class DelphiHealthChecks
{
    /// <summary>
    /// Adds the check behind <c>/api/health</c>. It is unhealthy while Delphi's database cannot be used, and degraded while an old
    /// transaction holds back vacuum. It wakes no tenant.
    /// </summary>
    /// <param name="checks">The app's health checks.</param>
    /// <param name="name">The check's name.</param>
    /// <param name="tags">The check's tags.</param>
    public static IHealthChecksBuilder AddDelphi(this IHealthChecksBuilder checks, string name = "delphi", IEnumerable<string>? tags = null) =>
        checks.AddCheck<Check>(name, failureStatus: null, tags ?? []);

    /// <summary>Gives a warning, or null if all is well.</summary>
    internal static async Task<string?> ExamineAsync(Database database, DatabaseOptions options, bool nameHolder, CancellationToken cancellation)
    {
        await database.PingAsync(cancellation);
        return (await VacuumHorizon.ReadAsync(database, options, cancellation))?.Warning(options, nameHolder);
    }

    private sealed class Check(IHostingMode mode, DatabaseOptions options) : IHealthCheck
    {
        // The health check service reports an exception as unhealthy.
        public async Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default) =>
            await ExamineAsync(mode.Database, options, nameHolder: false, cancellationToken) is { } warning
                ? HealthCheckResult.Degraded(warning)
                : HealthCheckResult.Healthy();
    }
}
