using System.Runtime.InteropServices;
using System.Text.Json;
using Delphi.Authoring.Methods;
using Delphi.Authoring.Workflows;
using Delphi.Client;
using Delphi.Client.Starts;
using Delphi.Model.Payloads;
using Delphi.Model.Payloads.Sensitive;
using Delphi.Runtime.Attempts.Methods;
using Delphi.Runtime.Telemetry;
using Delphi.Store.Sql;
using Delphi.Store.Tables;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi;

/// <summary>Starts and operates one tenant's runs. Get it from dependency injection; it is safe to share.</summary>
public sealed class DelphiClient
{
    private readonly ITenantDirectory _tenants;
    private readonly string? _tenantId;
    private SensitiveFieldStore? _sensitiveFields;

    internal DelphiClient(IServiceProvider services, TimeProvider clock)
    {
        (Services, Clock, _tenants) = (services, clock, services.GetRequiredService<ITenantDirectory>());
        (Catalog, Serializer) = (services.GetRequiredService<WorkflowCatalog>(), services.GetRequiredService<PayloadSerializer>());
        _tenantId = _tenants.DefaultTenantId;
    }

    private DelphiClient(DelphiClient other, string? tenantId, string? actor) =>
        (Services, Clock, _tenants, Catalog, Serializer, Redacts, _tenantId, Actor) =
            (other.Services, other.Clock, other._tenants, other.Catalog, other.Serializer, other.Redacts, tenantId, actor);

    /// <summary>The tenant that this client acts for.</summary>
    /// <exception cref="InvalidOperationException">The host has many tenants, and none has been chosen with <see cref="ForTenant"/>.</exception>
    public string TenantId => _tenantId ?? throw new InvalidOperationException("This host has many tenants. Choose one with ForTenant(id) first.");

    /// <summary>For features that extend the client.</summary>
    internal IServiceProvider Services { get; }

    internal TimeProvider Clock { get; }

    internal WorkflowCatalog Catalog { get; }

    internal PayloadSerializer Serializer { get; }

    internal string? Actor { get; }

    /// <summary>Whether what it reads is for somebody outside the process, who may not see sensitive fields.</summary>
    internal bool Redacts { get; private init; }

    /// <summary>What to hide in payloads that belong to no one workflow. <see cref="LoadSensitiveFieldsAsync"/> must come first.</summary>
    internal Redaction Redaction => !Redacts ? Redaction.None : new(() =>
        (_sensitiveFields ?? throw new InvalidOperationException("The tenant's sensitive fields have not been read.")).Anywhere);

    /// <summary>A client for another tenant. The tenant is looked up when it is first used.</summary>
    /// <param name="tenantId">The tenant.</param>
    public DelphiClient ForTenant(string tenantId)
    {
        Serializer.Limits.CheckName("The tenant's id", tenantId);
        return new(this, tenantId, Actor);
    }

    /// <summary>A client whose answers, signals, cancellations and so on are recorded in history as someone's.</summary>
    /// <param name="actor">Who is acting.</param>
    public DelphiClient As(string actor)
    {
        Serializer.Limits.CheckKey("The actor's name", actor);
        return new(this, _tenantId, actor);
    }

    /// <summary>A client typed by a workflow. Dependency injection gives these too.</summary>
    /// <typeparam name="TWorkflow">A registered workflow.</typeparam>
    public IWorkflowClient<TWorkflow> Workflow<TWorkflow>()
        where TWorkflow : Workflow => new TypedClient<TWorkflow>(this);

    /// <summary>A client typed by a workflow that was registered as an instance.</summary>
    /// <typeparam name="TWorkflow">The workflow's class.</typeparam>
    /// <param name="workflow">The instance.</param>
    public IWorkflowClient<TWorkflow> Workflow<TWorkflow>(TWorkflow workflow)
        where TWorkflow : Workflow => new TypedClient<TWorkflow>(this, workflow);

    /// <summary>Starts the highest version of a workflow by name, and by default returns once the run is stored.</summary>
    /// <param name="workflow">The workflow's name.</param>
    /// <param name="input">The input, which is stored byte for byte.</param>
    /// <param name="options">An idempotency key, a delay and so on.</param>
    /// <param name="cancellationToken">Stops the waiting. The run may be stored all the same.</param>
    /// <exception cref="DelphiValidationException">The input is not valid, and no run exists.</exception>
    public async Task<RunHandle<JsonElement>> StartAsync(
        string workflow, JsonElement input, StartOptions? options = null, CancellationToken cancellationToken = default) =>
        await StartAsync<JsonElement, JsonElement>(Catalog.Get(workflow), input, options, cancellationToken);

    /// <summary>A handle on an existing run, with its output as JSON. Nothing is read until it is used.</summary>
    /// <param name="runId">The run.</param>
    public RunHandle<JsonElement> GetRun(Guid runId) => new(this, runId, workflow: null);

    /// <summary>The workflows that this host can start, by name.</summary>
    public IReadOnlyList<WorkflowDetails> ListWorkflows() =>
        [.. Catalog.Latest.OrderBy(workflow => workflow.Name, StringComparer.Ordinal).Select(workflow => new WorkflowDetails(workflow, Serializer))];

    internal DelphiClient ForExternalCaller(string tenantId, string actor)
    {
        Serializer.Limits.CheckName("The tenant's id", tenantId);
        return new(this, tenantId, StorableText.Clean(actor, Serializer.Limits.MaxNameLength)) { Redacts = true };
    }

    internal ValueTask<Tenant> TenantAsync(CancellationToken cancellation) => _tenants.GetAsync(TenantId, cancellation);

    /// <summary>Learns what other processes mark as sensitive, since this one may lack their code.</summary>
    internal async Task LoadSensitiveFieldsAsync(CancellationToken cancellation)
    {
        var store = (await TenantAsync(cancellation)).Store;
        await store.Definitions.SensitiveFields.RefreshAsync(store.Database, cancellation);
        _sensitiveFields = store.Definitions.SensitiveFields;
    }

    /// <summary>Refuses what a caller outside the process read redacted and sends back.</summary>
    internal void RefuseMasks<T>(T sent, string? workflow = null)
    {
        if (Redacts && sent is JsonElement { ValueKind: not JsonValueKind.Undefined } json
            && JsonMarshal.GetRawUtf8Value(json).IndexOf("redacted"u8) >= 0)
        {
            (workflow is null ? Catalog.RedactionAnywhere : Catalog.RedactionOf(workflow)).RefuseMasks(json.GetRawText());
        }
    }

    /// <summary>Runs a query whose first parameter is the tenant, and whose others are <paramref name="values"/>.</summary>
    internal async Task<List<T>> QueryAsync<T>(string sql, object?[] values, Func<Row, T> map, CancellationToken cancellation)
    {
        var rows = await (await TenantAsync(cancellation)).Store.Database.QueryAsync(sql, [TenantId, .. values], map, cancellation);
        if (Redacts && rows is [IRedactable, ..])
        {
            await LoadSensitiveFieldsAsync(cancellation);
            rows.ForEach(row => (row as IRedactable)?.Redact(Redaction));
        }

        return rows;
    }

    internal async Task<RunHandle<TOutput>> StartAsync<TInput, TOutput>(
        LiveWorkflow workflow, TInput input, StartOptions? options, CancellationToken cancellation)
    {
        var tenant = await TenantAsync(cancellation);
        using var span = Traces.BeginStart(tenant.Id, workflow.Name);
        RefuseMasks(input, workflow.Name);
        var run = StartRequests.Prepare(workflow, input, typeof(TInput), options, Serializer);
        if (workflow.Definition.IsMethod)
        {
            run = run with { FirstCalls = FirstTurn.TryTake(Services.GetRequiredService<MethodLoader>().CodeOf(workflow), run) };
        }

        var id = await tenant.Starter.StartAsync(run, workflow, options, cancellation);
        span?.SetTag("delphi.run", id.ToString());
        return new(this, id, workflow.Name);
    }
}
