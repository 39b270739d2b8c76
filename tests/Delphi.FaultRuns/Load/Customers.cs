using System.Collections.Concurrent;
using System.Text.Json;
using Delphi.FaultRuns.App;
using Delphi.FaultRuns.Checks;
using Delphi.FaultRuns.Services;

namespace Delphi.FaultRuns.Load;

/// <summary>Places orders over HTTP, and keeps the list that the checker holds Delphi to.</summary>
internal sealed class Customers(Testbed testbed, Operators operators, Random random)
{
    public const int SecondsBetweenFirings = 3;

    private readonly ConcurrentQueue<Placed> _orders = new();
    private readonly OrderMaker _maker = new(testbed, random);
    private readonly Claimants _claimants = new(testbed);
    private long _lastExtraOrder = 1_000_000_000;
    private Placed? _held;

    public StreamFollowers Followers { get; } = new(testbed);

    public Diners Diners { get; } = new(testbed);

    public Referee Referee { get; } = new(testbed);

    public IEnumerable<Placed> Orders => _orders;

    /// <summary>By tenant, in Unix seconds.</summary>
    public Dictionary<string, (long First, long Last)> Firings { get; } = [];

    public async Task OpenSchedulesAsync()
    {
        foreach (var tenant in testbed.BusyTenants)
        {
            var schedule = new { workflow = "interest", cron = $"*/{SecondsBetweenFirings} * * * * *", input = 0, missed = "fireAll" };
            var stored = await testbed.Api.RetryAsync(HttpMethod.Put, $"{tenant.Id}/schedules/interest", schedule);
            var first = UnixTime(stored.GetProperty("nextRuns")[0]);
            Firings[tenant.Id] = (first, first);
        }
    }

    /// <summary>Pauses each schedule once it has caught up with the present.</summary>
    public async Task PauseSchedulesAsync()
    {
        var now = DateTimeOffset.UtcNow.ToUnixTimeSeconds();
        foreach (var tenant in testbed.BusyTenants)
        {
            const string Sql = "SELECT coalesce(extract(epoch FROM last_fired_at)::bigint, 0) FROM delphi.schedules WHERE tenant = $1";
            await Wait.UntilAsync(
                async () => await testbed.Server.ScalarAsync<long>(tenant.Database, Sql, tenant.Id) >= now,
                "a schedule to catch up",
                Testbed.MaxWait);
            var paused = await testbed.Api.RetryAsync(HttpMethod.Post, $"{tenant.Id}/schedules/interest/pause");
            Firings[tenant.Id] = (Firings[tenant.Id].First, UnixTime(paused.GetProperty("lastFiredAt")));
        }
    }

    public Task PlaceAsync(int count) =>
        Parallel.ForEachAsync(_maker.Make(count), new ParallelOptions { MaxDegreeOfParallelism = 4 }, async (batch, _) => await SendAsync(batch));

    /// <summary>Places a transfer, or a giro, for a fault's own use, outside the seeded sequence, and gives its id.</summary>
    public async Task<long> PlaceExtraAsync(BankTenant tenant, bool isHeld, bool isMethod = false)
    {
        var order = NextExtraOrder() with { IsHeld = isHeld };
        await SendAsync([new(tenant, isMethod ? "giro" : "transfer", order, StartKind.Keyed)]);
        return order.Id;
    }

    public async Task PlaceDelayedMethodAsync(BankTenant tenant, int seconds)
    {
        var placed = new Placed(tenant, "giro", NextExtraOrder(), StartKind.Keyed);
        var path = $"{tenant.Id}/workflows/giro/runs?durability=committed&delaySeconds={seconds}";
        var reply = await testbed.MethodsApi.RetryAsync(HttpMethod.Post, path, placed.Order, key: placed.Key);
        _orders.Enqueue(placed with { Run = reply.GetProperty("runId").GetGuid() });
    }

    /// <summary>Takes an escrow halfway. It is released when the faults are over, so it lives through them all.</summary>
    public async Task HoldEscrowAsync()
    {
        const string Debited = "SELECT EXISTS (SELECT FROM ledger WHERE order_id = $1)";
        var (tenant, order) = (testbed.BusyTenants[0], NextExtraOrder());
        _held = (await StartAsync([new(tenant, "escrow", order, StartKind.Keyed)]))[0];
        await Wait.UntilAsync(() => testbed.Server.ScalarAsync<bool>(tenant.Database, Debited, order.Id), "an escrow's debit", Testbed.MaxWait);
    }

    /// <summary>Takes a dispute past the place where deploys patch it. It gets no answer until the next deploy is over.</summary>
    public async Task HoldDisputeAsync()
    {
        const string Asks = "SELECT EXISTS (SELECT FROM delphi.runs WHERE id = $1 AND status = 'WAITING_HUMAN')";
        if (_maker.CanBePlaced("dispute"))
        {
            var (tenant, order) = (testbed.BusyTenants[0], NextExtraOrder() with { Parts = 1 });
            var dispute = (await StartAsync([new(tenant, "dispute", order, StartKind.Keyed) { IsHeldForDeploy = true }]))[0];
            await Wait.UntilAsync(
                () => testbed.Server.ScalarAsync<bool>(tenant.Database, Asks, dispute.Run!), "a dispute's question", Testbed.MaxWait);
            Referee.Take(dispute);
        }
    }

    public async Task FinishAsync()
    {
        // The last deploy or upgrade may have come too late for any other dispute to meet it.
        if ((testbed.Fleet.OldestVersion > 1 || testbed.Plan.BeginsOnRelease1) && _maker.MakeDisputes() is [_, ..] disputes)
        {
            await SendAsync(disputes);
        }

        await (_held is null ? Task.CompletedTask : ReleaseAsync(_held));
        await Task.WhenAll(Followers.FinishAsync(), Diners.FinishAsync(), _claimants.FinishAsync());
    }

    private static long UnixTime(JsonElement instant) => instant.GetDateTimeOffset().ToUnixTimeSeconds();

    private Order NextExtraOrder() => new(Interlocked.Increment(ref _lastExtraOrder), From: 2, To: 3, Amount: 100);

    private async Task SendAsync(Placed[] batch)
    {
        if (batch[0].Kind is StartKind.Buffered or StartKind.Event or StartKind.Webhook)
        {
            foreach (var placed in batch)
            {
                await (placed.Kind switch
                {
                    StartKind.Event => SendByEventsAsync(placed),
                    StartKind.Webhook => SendByWebhookAsync(placed),
                    _ => SendBufferedAsync(placed),
                });
            }

            return;
        }

        foreach (var (index, placed) in (await StartAsync(batch)).Index())
        {
            if (placed.Workflow == "tab")
            {
                Diners.Seat(placed);
            }
            else if (placed.Workflow == "dispute")
            {
                Referee.Take(placed);
            }

            if (placed.Intervention is { } intervention)
            {
                operators.Take(placed, intervention);
            }
            else if (placed.Workflow == "escrow")
            {
                await ReleaseAsync(placed);
            }
            else if (placed.Workflow == "statement" && index == 0)
            {
                Followers.Follow(placed.Tenant, placed.Run!.Value);
            }
        }
    }

    private async Task<Placed[]> StartAsync(Placed[] batch)
    {
        var (tenant, workflow, _, kind, _) = batch[0];
        batch = Array.ConvertAll(batch, placed => placed with { OldestVersion = testbed.Fleet.OldestVersion });
        var path = $"{tenant.Id}/workflows/{workflow}/runs/batch?durability=committed";
        var items = batch.Select(one => new { input = one.Order, idempotencyKey = kind == StartKind.Keyed ? one.Key : null });
        var reply = kind == StartKind.Keyed
            ? await testbed.ApiFor(batch[0]).RetryAsync(HttpMethod.Post, path, new { items })
            : await testbed.ApiFor(batch[0]).TryAsync(HttpMethod.Post, path, new { items });
        Placed[] started = [.. batch.Select((placed, index) => placed with { Run = reply?.GetProperty("runIds")[index].GetGuid() })];
        Array.ForEach(started, _orders.Enqueue);
        return started;
    }

    private async Task SendBufferedAsync(Placed placed)
    {
        var reply = await testbed.ApiFor(placed).TryAsync(HttpMethod.Post, $"{placed.Tenant.Id}/workflows/{placed.Workflow}/runs", placed.Order);
        _orders.Enqueue(placed with { Run = reply?.GetProperty("runId").GetGuid() });
    }

    private async Task SendByWebhookAsync(Placed claim) => _orders.Enqueue(await _claimants.FileAsync(claim, Diners));

    // A repeat may find that the first one has already ended the run.
    private Task<JsonElement> ReleaseAsync(Placed escrow) =>
        testbed.Api.RetryAsync(HttpMethod.Post, $"{escrow.Tenant.Id}/runs/{escrow.Run}/signals/release", true, key: "release", mayConflict: true);

    // The last two must start nothing: one is a duplicate, and the other has been overtaken.
    private async Task SendByEventsAsync(Placed escrow)
    {
        var run = (await PublishAsync(escrow, "opened", "escrow.opened", escrow.Order, sequence: 1)).GetProperty("runIds")[0].GetGuid();
        _orders.Enqueue(escrow with { Run = run });
        await PublishAsync(escrow, "released", "escrow.released", run, sequence: 2);
        var repeated = await PublishAsync(escrow, "opened", "escrow.opened", escrow.Order, sequence: 1);
        testbed.Report.Count(Coverage.DuplicateEvents, repeated.GetProperty("duplicate").GetBoolean() ? 1 : 0);
        await PublishAsync(escrow, "late", "escrow.opened", escrow.Order, sequence: 1);
    }

    private async Task<JsonElement> PublishAsync(Placed escrow, string name, string type, object payload, int sequence)
    {
        var body = new { type, payload, idempotencyKey = $"{escrow.Order.Id}/{name}", entityKey = $"{escrow.Order.Id}", sequence };
        JsonElement? receipt = null;
        await Wait.UntilAsync(
            async () => (receipt = await testbed.Api.TryAsync(HttpMethod.Post, $"{escrow.Tenant.Id}/events", body))?.GetProperty("status").GetString()
                is "PROCESSED" or "STALE",
            $"the event {body.idempotencyKey} to be taken",
            Testbed.MaxWait);
        return receipt!.Value;
    }
}
