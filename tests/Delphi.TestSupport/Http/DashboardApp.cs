using System.Collections.Concurrent;
using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using Delphi.TestSupport.Hosts;
using Delphi.TestSupport.Workflows;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.TestSupport.Http;

/// <summary>The samples and some workflows that show off the rest. Each test takes a tenant of its own, in one shared database.</summary>
public sealed class DashboardApp : ApiFixture
{
    private readonly ConcurrentDictionary<string, Gate> _gates = [];
    private int _tenants;

    public enum Speed
    {
        Standard,
        Instant,
    }

    public Uri Address => new(Api.Http.BaseAddress!, "dashboard/");

    /// <summary>The tenants for which the event <c>invoice.paid</c> no longer fails.</summary>
    public ConcurrentBag<string> Mended { get; } = [];

    public Shipment Shipment { get; } = new();

    public static string HomeOf(DelphiClient tenant) => $"tenants/{tenant.TenantId}";

    public static string PageOf(RunHandle run) => $"{HomeOf(run.Client)}/runs/{run.Id}";

    /// <summary>Holds the tenant's runs of <c>import</c> between their first and second stream items.</summary>
    internal Gate GateOf(string tenant) => _gates.GetOrAdd(tenant, _ => new());

    public async Task<DelphiClient> NewTenantAsync(string? id = null)
    {
        var services = ((KestrelApi)Api).Services;
        id ??= $"shop{Interlocked.Increment(ref _tenants)}";
        await services.GetRequiredService<TenantRegistry>().AddAsync(id, new() { Database = TenantHost.NameOf(Acme) });
        return services.GetRequiredService<DelphiClient>().ForTenant(id);
    }

    // No method is kept in memory, so that a change to the shipment's code is met at its next turn.
    protected override async Task<ApiHost> StartAsync() => await KestrelApi.StartAsync(delphi => delphi
        .Configure(options => (options.Events.MaxAttempts, options.Worker.MaxCachedMethods) = (1, 0))
        .AddWorkflow(Shipment)
        .AddWorkflow(new Flow<Transfer, Transfer>(transfer => transfer.Then("send", t => t), name: "transfer"))
        .AddWorkflow(new Flow<string, string>(
            text => text.Then("send", t => t), workflow => workflow.Throttle(1, TimeSpan.FromDays(1), key: text => text), "newsletter"))
        .AddWorkflow(new Flow<int, int>(
            account => account.Then<int>(
                "pay",
                number => throw (number < 0 ? new IOException("The bank is away.") : new NonRetryableException($"Account {number} is closed.")),
                step => step.Retry(1, Backoff.Fixed(TimeSpan.FromDays(1)))),
            workflow => workflow.Attribute("account", number => $"{number}"),
            "refund"))
        .AddWorkflow(new Flow<int, int>(Import, name: "import"))
        .AddWorkflow(new Flow<string, string>(
            text => text.Then(
                "pay", (_, step) => step.CallAsync<string>("bank", "wire", _ => throw new TimeoutException("The bank did not answer."))),
            name: "payout"))
        .AddWorkflow(new Flow<string, string>(
            text => text.Ask<string>("<i>ask", t => t).Then<string>("throw", answer => throw new NonRetryableException(answer)),
            name: "parrot"))
        .AddWorkflow(new Flow<string, string>(
            text => text.Then("book", t => t),
            workflow => workflow.StartOn(
                new EventType<string>("invoice.paid"),
                tenant => Mended.Contains(tenant) ? tenant : throw new InvalidOperationException("The ledger is closed.")),
            "ledger")));

    private Node<int> Import(Node<int> rows)
    {
        var fetched = rows.Then(
            "fetch",
            async (count, step) =>
            {
                var progress = step.Stream<string>("progress");
                await progress.WriteAsync(step.Attempt == 1 ? throw new IOException("The connection was reset.") : "connected");
                await GateOf(step.TenantId).PassAsync(count, step.CancellationToken);
                await progress.WriteAsync("fetched");
                return count;
            },
            step => step.Retry(2, Backoff.Fixed(TimeSpan.Zero)));
        var parsed = fetched.ForEach(count => Enumerable.Range(0, count)).Then("parse", (row, _) => Task.FromResult(row));
        var indexed = fetched.Loop("indexed", pass => pass.Then("index", count => count + 1), until: count => count > 4);
        return Joins.Both(parsed, indexed).Then("report", both => both.Item1.Count);
    }

    public sealed record Payee([MinLength(2)] string Name, string? Country);

    public sealed record Transfer(
        [Description("In euros.")] decimal Amount,
        [Range(1, 12)] int Instalments,
        Speed Speed,
        bool Urgent,
        Payee Payee,
        [Sensitive] string Pin,
        string[]? References = null,
        string Currency = "EUR");
}
