using System.Text.Json;
using Delphi.Authoring.Workflows;
using Delphi.Client.Starts;
using Delphi.Model.State;
using Delphi.Runtime.Telemetry;

namespace Delphi;

/// <summary>
/// Starts many runs in one transaction: all of them or, if one is refused, none. The call always waits for the insert, and
/// gives the runs in the order of their inputs.
/// </summary>
public static class ManyStarts
{
    /// <summary>Starts a run for each input.</summary>
    /// <param name="workflow">The workflow's client.</param>
    /// <param name="inputs">The inputs.</param>
    /// <param name="options">What applies to every run.</param>
    /// <param name="cancellationToken">Stops the waiting. The runs may be stored all the same.</param>
    public static Task<IReadOnlyList<RunHandle<TOutput>>> StartManyAsync<TInput, TOutput>(
        this IWorkflowClient<Workflow<TInput, TOutput>> workflow,
        IEnumerable<TInput> inputs,
        StartOptions? options = null,
        CancellationToken cancellationToken = default) =>
        workflow.StartManyAsync(inputs.Select(input => new StartItem<TInput>(input)), options, cancellationToken);

    /// <summary>Starts a run for each input that does not already have one under its idempotency key.</summary>
    /// <param name="workflow">The workflow's client.</param>
    /// <param name="items">The inputs and their keys.</param>
    /// <param name="options">What applies to every run.</param>
    /// <param name="cancellationToken">Stops the waiting. The runs may be stored all the same.</param>
    public static Task<IReadOnlyList<RunHandle<TOutput>>> StartManyAsync<TInput, TOutput>(
        this IWorkflowClient<Workflow<TInput, TOutput>> workflow,
        IEnumerable<StartItem<TInput>> items,
        StartOptions? options = null,
        CancellationToken cancellationToken = default) =>
        StartAsync<TInput, TOutput>(workflow.Client, workflow.Live(), items, options, cancellationToken);

    /// <summary>Starts runs of the highest version of a workflow by name.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="workflow">The workflow's name.</param>
    /// <param name="items">The inputs and their keys.</param>
    /// <param name="options">What applies to every run.</param>
    /// <param name="cancellationToken">Stops the waiting. The runs may be stored all the same.</param>
    public static async Task<IReadOnlyList<RunHandle<JsonElement>>> StartManyAsync(
        this DelphiClient client,
        string workflow,
        IEnumerable<StartItem<JsonElement>> items,
        StartOptions? options = null,
        CancellationToken cancellationToken = default) =>
        await StartAsync<JsonElement, JsonElement>(client, client.Catalog.Get(workflow), items, options, cancellationToken);

    private static async Task<IReadOnlyList<RunHandle<TOutput>>> StartAsync<TInput, TOutput>(
        DelphiClient client, LiveWorkflow workflow, IEnumerable<StartItem<TInput>> items, StartOptions? options, CancellationToken cancellation)
    {
        if (options?.IdempotencyKey is not null)
        {
            throw new DelphiValidationException("One idempotency key cannot stand for many runs. Give each item its own.");
        }

        var (all, limit) = (items.ToList(), client.Serializer.Limits.MaxStartsAtOnce);
        LimitOptions.Check("The request", all.Count, "starts", nameof(LimitOptions.MaxStartsAtOnce), limit);
        var tenant = await client.TenantAsync(cancellation);
        using var span = Traces.BeginStart(tenant.Id, workflow.Name);
        var ids = await tenant.Starter.StartManyAsync([.. all.Select(Prepare)], workflow, options, cancellation);
        return [.. ids.Select(id => new RunHandle<TOutput>(client, id, workflow.Name))];

        NewRun Prepare(StartItem<TInput> item, int index)
        {
            try
            {
                client.RefuseMasks(item.Input, workflow.Name);
                var own = item.IdempotencyKey is null ? options : (options ?? new()) with { IdempotencyKey = item.IdempotencyKey };
                return StartRequests.Prepare(workflow, item.Input, typeof(TInput), own, client.Serializer);
            }
            catch (DelphiValidationException error)
            {
                var problems = error.Errors.SelectMany(
                    field => field.Value, (field, problem) => ($"$.items[{index}].input{field.Key[1..]}", problem));
                throw new DelphiValidationException($"Item {index}", [.. problems.DefaultIfEmpty(($"$.items[{index}]", error.Message))]);
            }
            catch (DelphiLimitException error)
            {
                throw new DelphiLimitException($"Item {index}: {error.Message}", error.IsAboutSize);
            }
        }
    }
}
