using System.Text.Json;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Store.Sql;

namespace Delphi;

/// <summary>A step that is waiting for a person's answer.</summary>
public sealed class Question
{
    internal Question(RunSummary run, NodeSpec node, string prompt, DateTime? dueAt)
    {
        (RunId, Workflow, RunCreatedAt) = (run.RunId, run.Workflow, run.CreatedAt);
        (Step, Prompt, AnswerSchema, DueAt) = (node.Name, prompt, PayloadSerializer.Parse(node.AnswerSchema!), dueAt);
    }

    /// <summary>The run.</summary>
    public Guid RunId { get; }

    /// <summary>Its workflow.</summary>
    public string Workflow { get; }

    /// <summary>When the run was started.</summary>
    public DateTimeOffset RunCreatedAt { get; }

    /// <summary>The step to answer.</summary>
    public string Step { get; }

    /// <summary>What it asks.</summary>
    public string Prompt { get; }

    /// <summary>The JSON schema of the answer.</summary>
    public JsonElement AnswerSchema { get; }

    /// <summary>When it stops waiting, if it does.</summary>
    public DateTimeOffset? DueAt { get; }
}

/// <summary>Lists the approvals and other questions that wait for people.</summary>
public static class Inbox
{
    /// <summary>Reads the questions of one page of waiting and paused runs, newest run first. A page may be short and still have a next.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="workflow">Only this workflow's, if given.</param>
    /// <param name="cursor">The previous page's <see cref="Page{T}.Next"/>.</param>
    /// <param name="limit">The most runs to look at, up to 1,000.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static async Task<Page<Question>> ListQuestionsAsync(
        this DelphiClient client, string? workflow = null, string? cursor = null, int limit = 50, CancellationToken cancellationToken = default)
    {
        // A paused run takes answers too.
        var filter = new RunFilter { Workflow = workflow, Statuses = [RunStatus.WaitingHuman, RunStatus.Paused] };
        var runs = await client.ListRunsAsync(filter, cursor, limit, cancellationToken);
        var store = (await client.TenantAsync(cancellationToken)).Store;
        var questions = await store.Database.RepeatAsync(
            async connection =>
            {
                List<(int Run, long Definition, RunState State, (int Node, long Item) Of, string Prompt)> prompts = [];
                var query = Statement.Query(
                    """
                    SELECT n - 1, r.definition, r.state, p.node, p.item, p.value FROM unnest($1) WITH ORDINALITY listed (id, n),
                      LATERAL (SELECT definition, state FROM delphi.runs WHERE id = listed.id OFFSET 0) r,
                      LATERAL (SELECT node, item, value FROM delphi.payloads WHERE run_id = listed.id AND kind = $2 OFFSET 0) p
                    ORDER BY n, p.node, p.item
                    """,
                    [runs.Items.Select(run => run.RunId).ToArray(), (short)PayloadKind.Prompt],
                    row => prompts.Add((
                        row.GetInt32(0), row.GetInt64(1), RunState.Parse(row.GetString(2)), (row.GetInt16(3), row.GetInt64(4)), row.GetString(5))));
                await Statement.RunAsync(connection, [query], cancellationToken);

                List<Question> open = [];
                foreach (var (run, definition, state, of, prompt) in prompts)
                {
                    if (state.Work.Find(work => work.Kind == WorkKind.AwaitHuman && (work.Node, work.Item) == of) is { } wait)
                    {
                        var frozen = await store.Definitions.GetAsync(definition, connection);
                        open.Add(new(runs.Items[run], wait.SpecIn(frozen) with { Name = wait.NameIn(frozen) }, prompt, wait.DueAt));
                    }
                }

                return open;
            },
            store.Database.ClientDeadline(cancellationToken));
        return new(questions, runs.Next);
    }
}
