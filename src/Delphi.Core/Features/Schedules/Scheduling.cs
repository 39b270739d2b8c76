using System.Text.Json;
using Delphi.Authoring.Workflows;
using Delphi.Features.Schedules;
using Delphi.Model.Payloads;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi;

/// <summary>Starts runs by cron expressions: five fields as in crontab, six with seconds first, or a macro such as <c>@daily</c>.</summary>
public static class Scheduling
{
    /// <summary>Declares a schedule that every tenant gets, and that goes when this call does.</summary>
    /// <param name="workflow">The workflow's options.</param>
    /// <param name="cron">When to fire.</param>
    /// <param name="input">Each run's input.</param>
    /// <param name="options">The time zone, filters and policies.</param>
    public static WorkflowOptions<TInput, TOutput> Schedule<TInput, TOutput>(
        this WorkflowOptions<TInput, TOutput> workflow, string cron, TInput input, DeclaredScheduleOptions? options = null) =>
        workflow.Set(workflow.Settings with
        {
            Declarations = [.. workflow.Settings.Declarations, new ScheduleDeclaration(cron, input, options ?? new())],
        });

    /// <summary>Creates or edits a schedule. A new expression or zone counts from now; otherwise an overdue firing is kept.</summary>
    /// <param name="workflow">The client of the workflow to start.</param>
    /// <param name="id">The schedule's id, unique for the tenant.</param>
    /// <param name="cron">When to fire.</param>
    /// <param name="input">Each run's input.</param>
    /// <param name="options">The time zone and policies.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static Task<ScheduleDetails> ScheduleAsync<TInput, TOutput>(
        this IWorkflowClient<Workflow<TInput, TOutput>> workflow,
        string id,
        string cron,
        TInput input,
        ScheduleOptions? options = null,
        CancellationToken cancellationToken = default) =>
        SetAsync(workflow.Client, id, workflow.Live(), cron, input, options, cancellationToken);

    /// <summary>Creates or edits a schedule for a workflow by name.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="id">The schedule's id, unique for the tenant.</param>
    /// <param name="workflow">The workflow's name.</param>
    /// <param name="cron">When to fire.</param>
    /// <param name="input">Each run's input.</param>
    /// <param name="options">The time zone and policies.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<ScheduleDetails> ScheduleAsync(
        this DelphiClient client,
        string id,
        string workflow,
        string cron,
        JsonElement input,
        ScheduleOptions? options = null,
        CancellationToken cancellationToken = default) =>
        await SetAsync(client, id, client.Catalog.Get(workflow), cron, input, options, cancellationToken);

    /// <summary>Reads a schedule.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="id">The schedule.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<ScheduleDetails> GetScheduleAsync(this DelphiClient client, string id, CancellationToken cancellationToken = default)
    {
        client.Serializer.Limits.CheckName("The schedule's id", id);
        return (await ReadAsync(client, "id_hash = $2", StorableText.Hash(id), cancellationToken)).SingleOrDefault()
            ?? throw ScheduleEditor.NotFound(id);
    }

    /// <summary>Lists the tenant's schedules in order of id.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="workflow">Only this workflow's, if given.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<IReadOnlyList<ScheduleDetails>> ListSchedulesAsync(
        this DelphiClient client, string? workflow = null, CancellationToken cancellationToken = default)
    {
        if (workflow is not null)
        {
            client.Serializer.Limits.CheckName("The workflow's name", workflow);
        }

        return await ReadAsync(client, "workflow = coalesce($2::text, workflow)", workflow, cancellationToken);
    }

    /// <summary>Lists a workflow's schedules in order of id.</summary>
    /// <param name="workflow">The workflow's client.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static Task<IReadOnlyList<ScheduleDetails>> ListSchedulesAsync(
        this IWorkflowClient<Workflow> workflow, CancellationToken cancellationToken = default) =>
        workflow.Client.ListSchedulesAsync(workflow.Live().Name, cancellationToken);

    /// <summary>Stops a schedule from firing until it is resumed.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="id">The schedule.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static Task<ScheduleDetails> PauseScheduleAsync(this DelphiClient client, string id, CancellationToken cancellationToken = default) =>
        ScheduleEditor.SetPausedAsync(client, id, paused: true, cancellationToken);

    /// <summary>Lets a paused schedule fire again, counting from now.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="id">The schedule.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static Task<ScheduleDetails> ResumeScheduleAsync(this DelphiClient client, string id, CancellationToken cancellationToken = default) =>
        ScheduleEditor.SetPausedAsync(client, id, paused: false, cancellationToken);

    /// <summary>Removes a schedule. The runs that it has started go on.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="id">The schedule.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static Task RemoveScheduleAsync(this DelphiClient client, string id, CancellationToken cancellationToken = default) =>
        client.Services.GetRequiredService<ScheduleEditor>().RemoveAsync(client, id, cancellationToken);

    private static async Task<ScheduleDetails> SetAsync<TInput>(
        DelphiClient client, string id, LiveWorkflow workflow, string cron, TInput input, ScheduleOptions? options, CancellationToken cancellation)
    {
        if ((options ??= new()) is DeclaredScheduleOptions)
        {
            throw new DelphiValidationException("DeclaredScheduleOptions are for a workflow's Configure method. Pass ScheduleOptions here.")
            {
                IsAboutCode = true,
            };
        }

        var spec = ScheduleSpec.Create(id, workflow, cron, input, typeof(TInput), options, client.Serializer);
        return await client.Services.GetRequiredService<ScheduleEditor>().SetAsync(client, workflow, spec, options.RunOnInit, cancellation);
    }

    private static async Task<List<ScheduleDetails>> ReadAsync(DelphiClient client, string condition, object? value, CancellationToken cancellation)
    {
        var store = (await client.TenantAsync(cancellation)).Store;
        var sql = $"{ScheduleRow.Select} WHERE tenant = $1 AND NOT retired AND {condition} ORDER BY id";
        return await store.Database.QueryAsync(sql, [store.Tenant, value], row => ScheduleRow.ReadDetails(row, client), cancellation);
    }
}
