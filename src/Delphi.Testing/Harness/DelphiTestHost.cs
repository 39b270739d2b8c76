using Delphi.Client;
using Delphi.Runtime.Maintenance;
using Delphi.Testing.Harness;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Delphi.Testing;

/// <summary>The real engine on a database of its own, with a clock that a test can move.</summary>
public sealed class DelphiTestHost : IAsyncDisposable
{
    private readonly IHost _host;
    private readonly ScratchDatabase _database;
    private readonly MovableClock _clock;
    private readonly TimeTravel _travel;

    private DelphiTestHost(IHost host, ScratchDatabase database, MovableClock clock, TimeTravel travel) =>
        (_host, _database, _clock, _travel) = (host, database, clock, travel);

    /// <summary>The host's services.</summary>
    public IServiceProvider Services => _host.Services;

    /// <summary>Starts and operates runs.</summary>
    public DelphiClient Client => Services.GetRequiredService<DelphiClient>();

    /// <summary>The database, for the tables that steps use. The host's configuration has it as <c>ConnectionStrings:Delphi</c>.</summary>
    public string ConnectionString => _database.ConnectionString;

    /// <summary>The moved time. It is also the host's <see cref="TimeProvider"/> service; its timers run in real time.</summary>
    public TimeProvider Clock => _clock;

    /// <summary>Makes a database and starts the engine on it.</summary>
    /// <param name="configure">Adds the workflows, and through <see cref="DelphiBuilder.Services"/> what their steps need.</param>
    /// <param name="server">
    /// A Postgres server on which to make the database. By default it is the one in <c>DELPHI_TEST_POSTGRES</c>, or else an
    /// embedded server that the process's test hosts share.
    /// </param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<DelphiTestHost> StartAsync(
        Action<DelphiBuilder> configure, string? server = null, CancellationToken cancellationToken = default)
    {
        var database = await ScratchDatabase.CreateAsync(server, cancellationToken);
        IHost? host = null;
        try
        {
            var (builder, clock) = (Host.CreateEmptyApplicationBuilder(null), new MovableClock());
            builder.Configuration["ConnectionStrings:Delphi"] = database.ConnectionString;
            builder.Services.AddSingleton<TimeProvider>(clock);
            configure(builder.Services.AddDelphi(database.ConnectionString).Configure(options => options.Worker.ShutdownGrace = TimeSpan.Zero));
            host = builder.Build();
            if (host.Services.Settings().ClientOnly || host.Services.GetRequiredService<ITenantDirectory>().DefaultTenantId is null)
            {
                throw new InvalidOperationException("A test host runs one tenant's workflows itself. Leave out AddTenants and ClientOnly.");
            }

            var tenant = await host.Services.GetRequiredService<DelphiClient>().TenantAsync(cancellationToken);
            await clock.InstallAsync(tenant.Store.Database, cancellationToken);
            await host.StartAsync(cancellationToken);
            return new(host, database, clock, new(tenant, clock, host.Services.GetServices<IMaintenanceTask>()));
        }
        catch
        {
            host?.Dispose();
            await database.DisposeAsync();
            throw;
        }
    }

    /// <summary>
    /// Moves the database's clock forward. It stops at each sleep, retry, deadline and schedule on the way, and lets the work
    /// that falls due finish, so things happen in the order they would have.
    /// </summary>
    /// <param name="time">How far to move.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    /// <exception cref="TimeoutException">A step kept running for a minute of real time.</exception>
    public Task AdvanceAsync(TimeSpan time, CancellationToken cancellationToken = default)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(time, TimeSpan.Zero);
        return _travel.AdvanceAsync(time, cancellationToken);
    }

    /// <summary>Waits until no step is running or due, so that every run has ended or is waiting.</summary>
    /// <param name="cancellationToken">Stops the waiting.</param>
    /// <exception cref="TimeoutException">A step kept running for a minute of real time.</exception>
    public Task WhenIdleAsync(CancellationToken cancellationToken = default) => AdvanceAsync(TimeSpan.Zero, cancellationToken);

    /// <summary>Stops the engine and drops the database.</summary>
    public async ValueTask DisposeAsync()
    {
        await _host.StopAsync();
        await ((IAsyncDisposable)_host).DisposeAsync();
        await _database.DisposeAsync();
    }
}
