using Delphi.FaultRuns.Checks;
using Delphi.FaultRuns.Services;
using Delphi.FunctionsHost.Publishing;
using Delphi.TestSupport.Proxy;

namespace Delphi.FaultRuns.Workers;

/// <summary>A place in the fleet, which one process after another fills. It has a proxy of its own in front of Postgres.</summary>
internal sealed class WorkerSlot(int number, TcpProxy proxy, TextWriter log, string build)
{
    public int Number => number;

    public TcpProxy Proxy => proxy;

    public TextWriter Log => log;

    /// <summary>Null in a fleet without alarms.</summary>
    public StorageRelay? Storage { get; init; }

    /// <summary>The version of the bank's own code.</summary>
    public int Version { get; set; } = 1;

    /// <summary>The folder of its program, which decides the release of Delphi.</summary>
    public string Build { get; set; } = build;

    public IWorkerProcess? Process { get; set; }

    /// <summary>Where requests go; null while it is known to be down or frozen.</summary>
    public Uri? Address { get; set; }
}

/// <summary>The worker processes.</summary>
internal sealed class Fleet(Plan plan, BankBuilds builds) : IAsyncDisposable
{
    public const string Key = "fault-run-administrator-key-0123456789";

    /// <summary>In hexadecimal. A process that is soon killed should compile only its hottest methods twice.</summary>
    public const string CallsBeforeOptimizing = "400";

    private const string Starting = "Starting ";

    public static readonly TimeSpan Lease = TimeSpan.FromSeconds(4);
    public static readonly TimeSpan TimerPeriod = TimeSpan.FromSeconds(1);

    private readonly TaskCompletionSource _upgraded = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile WorkerSlot[] _slots = [];
    private Dictionary<string, string> _settings = [];
    private int _launches;

    public IReadOnlyList<WorkerSlot> Slots => _slots;

    /// <summary>How many workers run today's Delphi.</summary>
    public int CurrentWorkers => _slots.Count(slot => slot.Build == builds.Current);

    /// <summary>No worker that is still alive has an older version of the bank's code.</summary>
    public int OldestVersion { get; private set; } = 1;

    /// <summary>Whether some workers have a newer version of the bank's code than others.</summary>
    public bool IsDeploying => _slots.Any(slot => slot.Version != OldestVersion);

    /// <summary>Completes once an <see cref="FleetKind.Upgrade"/> fleet has no process of release 1 left.</summary>
    public Task Upgraded => plan.Fleet == FleetKind.Upgrade ? _upgraded.Task : Task.CompletedTask;

    public string LogFolder { get; } = Directory.CreateDirectory(Path.Combine(Repository.Root, "artifacts", "fault-runs", $"{plan}")).FullName;

    public async Task StartAsync(string platform, string redis, Uri testbed, Func<StorageRelay?> openStorage)
    {
        _settings = new()
        {
            ["DOTNET_TC_CallCountThreshold"] = CallsBeforeOptimizing,
            ["ConnectionStrings__Redis"] = redis,
            ["Bank__Testbed"] = $"{testbed}",
            ["Logging__LogLevel__Default"] = "Warning",
            ["Delphi__AdminKey"] = Key,

            // One tenant has enough slots for a pair of workers. Many must take turns at the connections.
            ["Delphi__Worker__MaxConcurrentSteps"] = plan.HasTenants ? "8" : "64",
            ["Delphi__Database__MaxConnections"] = $"{plan.Connections}",
            ["Delphi__Database__IdleTimeout"] = "00:10:00",
            ["Delphi__Worker__Lease"] = $"{Lease}",
            ["Delphi__Worker__MaxPollInterval"] = "00:00:02",
            ["Delphi__Worker__ShutdownGrace"] = "00:00:00.05",
            ["Delphi__Dispatch__Url"] = $"{testbed}dispatch",
            ["Delphi__Dispatch__Hints"] = plan.Fleet is FleetKind.Tenants or FleetKind.Upgrade ? "Redis" : "Direct",
            ["Delphi__Dispatch__Budget"] = "00:00:10",
            ["Delphi__Dispatch__Linger"] = "00:00:00.25",
            ["Delphi__Dispatch__MaxDrainsPerTenant"] = "1",
        };
        if (plan.Fleet == FleetKind.Shared)
        {
            _settings.Remove("Delphi__Dispatch__Url");
        }

        if (plan.HasTenants && !plan.IsFunctionsApp)
        {
            _settings["Delphi__Timers__TimeoutsPeriod"] = $"{TimerPeriod}";
        }

        foreach (var number in Enumerable.Range(0, plan.Workers))
        {
            var log = new StreamWriter(LogOf(number)) { AutoFlush = true };
            var proxy = await TcpProxy.StartAsync(platform);
            _slots = [.. _slots, new(number, proxy, TextWriter.Synchronized(log), builds.First) { Storage = openStorage() }];
        }

        await Task.WhenAll(_slots.Select(FillAsync));
    }

    /// <summary>The address of some worker that is thought to be up.</summary>
    public Uri? Any() => AnyOf(_slots);

    /// <summary>The same, of those that run today's Delphi.</summary>
    public Uri? AnyCurrent() => AnyOf(_slots.Where(slot => slot.Build == builds.Current));

    /// <summary>The same, of those that still run release 1.</summary>
    public Uri? AnyOld() => AnyOf(_slots.Where(slot => slot.Build != builds.Current));

    /// <summary>What each worker logged before it was upgraded.</summary>
    public IEnumerable<string> ReadRelease1Logs() =>
        _slots.SelectMany(slot => File.ReadLines(LogOf(slot.Number)).TakeWhile(line => line != Starting + builds.Current));

    /// <summary>Ends the slot's process, by force or by asking, and starts another.</summary>
    public async Task ReplaceAsync(WorkerSlot slot, bool kill, TimeSpan emptyFor = default)
    {
        if (slot.Process!.HasExited)
        {
            throw new InvalidOperationException($"Worker {slot.Number} has exited by itself. See {LogFolder}.");
        }

        await EmptyAsync(slot, kill);
        await Task.Delay(emptyFor);
        await FillAsync(slot);
    }

    /// <summary>Gives the bank's next version to one worker that has the oldest, so that two versions mostly run side by side.</summary>
    public async Task DeployOneAsync()
    {
        var slot = _slots.MinBy(slot => slot.Version)!;
        slot.Version++;
        await ReplaceAsync(slot, kill: false);
        OldestVersion = _slots.Min(each => each.Version);
    }

    /// <summary>Replaces one worker of release 1 by one of today's Delphi.</summary>
    public async Task UpgradeOneAsync()
    {
        var slot = _slots.First(slot => slot.Build != builds.Current);
        slot.Build = builds.Current;
        await ReplaceAsync(slot, kill: false);
        if (CurrentWorkers == _slots.Length)
        {
            _upgraded.SetResult();
        }
    }

    /// <summary>Brings every worker to the same code, however early the faults ended.</summary>
    public async Task FinishDeployAsync()
    {
        while (!Upgraded.IsCompleted)
        {
            await UpgradeOneAsync();
        }

        while (IsDeploying)
        {
            await DeployOneAsync();
        }
    }

    public async ValueTask DisposeAsync() => await Task.WhenAll(_slots.Select(async slot =>
    {
        await EmptyAsync(slot, kill: true);
        await slot.Proxy.DisposeAsync();
        await (slot.Storage?.DisposeAsync() ?? ValueTask.CompletedTask);
        await slot.Log.DisposeAsync();
    }));

    private static Uri? AnyOf(IEnumerable<WorkerSlot> slots) =>
        slots.Select(slot => slot.Address).OfType<Uri>().ToArray() is { Length: > 0 } up ? up[Random.Shared.Next(up.Length)] : null;

    private static async Task EmptyAsync(WorkerSlot slot, bool kill)
    {
        await using var process = slot.Process;
        (slot.Process, slot.Address) = (null, null);
        await (kill && process is not null ? process.KillAsync() : Task.CompletedTask);
    }

    private string LogOf(int number) => Path.Combine(LogFolder, $"worker-{number}.log");

    private async Task FillAsync(WorkerSlot slot)
    {
        var isCurrent = slot.Build == builds.Current;
        Dictionary<string, string> settings = new(_settings)
        {
            ["ConnectionStrings__Platform"] = slot.Proxy.ConnectionString + (isCurrent ? "" : Release1Check.Mark),
            ["Bank__Worker"] = $"{slot.Number}",
            ["Bank__Version"] = $"{slot.Version}",
        };

        // In turn a process replays its methods at every await, keeps as many as by default, or keeps dropping them.
        if (isCurrent && Interlocked.Increment(ref _launches) % 3 is not 2 and var turn)
        {
            settings["Delphi__Worker__MaxCachedMethods"] = turn == 1 ? "0" : "2";
        }

        await slot.Log.WriteLineAsync(Starting + slot.Build);
        slot.Process = await (plan.IsFunctionsApp
            ? FunctionsWorker.StartAsync(slot.Build, settings, slot.Log, slot.Storage)
            : WebWorker.StartAsync(slot.Build, plan.HasTenants ? "Tenants" : "Library", settings, slot.Log));
        slot.Address = slot.Process.Address;
    }
}
