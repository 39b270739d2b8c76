using System.Net;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Features.RemoteWorkers;

/// <summary>An app on Kestrel whose tenants acme and globex share a database, and the remote workers that a test starts for it.</summary>
internal sealed class RemoteWorkerApp : IAsyncDisposable
{
    private readonly List<IAsyncDisposable> _started = [];
    private readonly Workflow _workflow;

    private RemoteWorkerApp(Workflow workflow) => _workflow = workflow;

    public KestrelApi Api { get; private set; } = null!;

    public DirectoryInfo Keys { get; } = Directory.CreateTempSubdirectory("delphi-keys-");

    public DelphiClient Acme => For("acme");

    public static async Task<RemoteWorkerApp> StartAsync(Workflow workflow, Action<DelphiOptions>? configure = null)
    {
        var app = new RemoteWorkerApp(workflow);
        app.Api = await app.AddInstanceAsync(configure: configure);
        foreach (var tenant in (string[])["acme", "globex"])
        {
            await app.Api.Services.GetRequiredService<TenantRegistry>().AddAsync(tenant, new() { Database = TenantHost.NameOf(app.Api.Platform) });
        }

        return app;
    }

    /// <summary>Leases given out by an instance with this setting end almost at once.</summary>
    public static void ShortLease(DelphiOptions options) => options.Worker.Lease = TimeSpan.FromMilliseconds(200);

    public DelphiClient For(string tenant) => Api.Services.GetRequiredService<DelphiClient>().ForTenant(tenant);

    /// <summary>Starts another instance of the app, which shares nothing with the first but the database.</summary>
    public async Task<KestrelApi> AddInstanceAsync(Workflow? workflow = null, Action<DelphiOptions>? configure = null) => Keep(
        await KestrelApi.StartAsync(
            delphi => delphi.AddWorkflow(workflow ?? _workflow).Configure(options =>
            {
                options.Timers.TimeoutsPeriod = TimeSpan.FromMilliseconds(200);
                configure?.Invoke(options);
            }),
            Api?.Platform));

    public Task<RunHandle<TOutput>> StartRunAsync<TInput, TOutput>(Workflow<TInput, TOutput> workflow, TInput input, StartOptions? options = null) =>
        Acme.Workflow(workflow).StartAsync(input, options);

    /// <summary>Invites a worker of acme's with the label <c>gpu</c>, and starts it.</summary>
    public async Task<Engine> AddWorkerAsync(Action<RemoteWorkerOptions>? configure = null, Action<IServiceCollection>? add = null) =>
        await StartWorkerAsync((await Acme.InviteWorkerAsync("real", ["gpu"])).Token, configure, add);

    public async Task<Engine> StartWorkerAsync(string token, Action<RemoteWorkerOptions>? configure = null, Action<IServiceCollection>? add = null) =>
        Keep(await Engine.StartAsync("", services =>
        {
            var worker = services.AddDelphiWorker(options =>
            {
                (options.Url, options.Token) = (new(Api.Http.BaseAddress!, "tenants/acme"), token);
                (options.KeyDirectory, options.ShutdownGrace) = (Keys.FullName, TimeSpan.Zero);
                configure?.Invoke(options);
            });
            worker.AddWorkflow(_workflow);
            add?.Invoke(services);
        }));

    /// <summary>Enrols a worker that does only what the test tells it to.</summary>
    public async Task<ProtocolClient> EnrolAsync(string tenant = "acme", params string[] labels)
    {
        var invitation = await For(tenant).InviteWorkerAsync("bare", labels is [] ? ["gpu"] : labels);
        var enrolled = await new ProtocolClient(Api, tenant, invitation.Token).PostAsync("enrol");
        return new(Api, tenant, enrolled.Is(HttpStatusCode.OK).Text("key")!);
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var started in Enumerable.Reverse(_started))
        {
            await started.DisposeAsync();
        }

        Keys.Delete(recursive: true);
    }

    private T Keep<T>(T started)
        where T : IAsyncDisposable
    {
        _started.Add(started);
        return started;
    }
}
