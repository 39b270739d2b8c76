using Delphi.Client;
using Delphi.Model.Payloads;
using Delphi.Store.Connections;
using Delphi.Store.Sql;
using Delphi.Tenancy.Registry;

namespace Delphi.Tenancy.Drains;

/// <summary>Keeps operators' view of a tenant fresh while a drain stays. Its last word comes with its report. Nothing here ever fails.</summary>
internal sealed class StandingReporter(PlatformDatabase platform)
{
    public static readonly TimeSpan Interval = TimeSpan.FromSeconds(10);

    private readonly SharedRoundTrips _writes = new(platform.Database, () => DrainReport.Deadline(platform.Database.Clock));

    public async Task KeepReportingAsync(Tenant tenant, Task working)
    {
        while (!working.IsCompleted)
        {
            await working.WaitAsync(Interval, tenant.Store.Clock).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await (working.IsCompleted ? Task.CompletedTask : ReportAsync(tenant, working));
        }
    }

    public Task ReportProblemAsync(string tenant, Exception error) =>
        WriteAsync(TenantStanding.WriteProblem(tenant, StorableText.Clean(error.GetBaseException().Message, 300)));

    private async Task ReportAsync(Tenant tenant, Task working)
    {
        TenantStanding? standing = null;
        try
        {
            standing = await tenant.Store.Database.RepeatAsync(
                async connection =>
                {
                    TenantStanding? read = null;
                    await Statement.RunAsync(connection, [TenantStanding.Read(tenant.Id, found => read = found)]);
                    return read;
                },
                DrainReport.Deadline(tenant.Store.Clock));
        }
        catch (Exception error)
        {
            await (working.IsCompleted ? Task.CompletedTask : ReportProblemAsync(tenant.Id, error));
        }

        // Once the drain has ended, its own report is the later one.
        await (standing is null || working.IsCompleted ? Task.CompletedTask : WriteAsync(standing.Write(tenant.Id)));
    }

    private async Task WriteAsync(Statement statement) =>
        await _writes.RunAsync([statement], CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
}
