using System.Text.Json;
using Delphi.Authoring.Workflows;
using Delphi.Model.Errors;
using Delphi.Model.Payloads;
using Delphi.Model.Payloads.Sensitive;
using Delphi.Store.Runs;
using Delphi.Store.Sql;

namespace Delphi.Features.Schedules;

/// <summary>Changes one stored schedule at a time.</summary>
internal sealed class ScheduleEditor(Firings firings, DeclaredSchedules declared)
{
    public static DelphiNotFoundException NotFound(string id) => new($"There is no schedule '{id}'.");

    /// <summary>Creates or replaces a schedule. Where the input is still redacted, the stored value is kept.</summary>
    public Task<ScheduleDetails> SetAsync(
        DelphiClient client, LiveWorkflow workflow, ScheduleSpec spec, bool runOnInit, CancellationToken cancellation)
    {
        var isRedacted = RedactedInput.MayBeRedacted(spec.Input);
        if (!isRedacted)
        {
            workflow.ReadValidInput(spec.Input);
        }

        return EditAsync(client, spec.Id, async (transaction, stored) =>
        {
            RefuseIfDeclaredHere(transaction.Tenant, spec.Id, stored);
            var whole = isRedacted ? Restore(client, workflow, spec, stored?.Spec) : spec;
            var row = await firings.SetAsync(transaction, stored, whole, runOnInit) with { DeclaredBy = null, Declaration = null };
            row.Save(transaction);
            return row;
        }, cancellation);
    }

    /// <summary>A resumed schedule counts from now: what it missed while paused stays missed.</summary>
    public static Task<ScheduleDetails> SetPausedAsync(DelphiClient client, string id, bool paused, CancellationToken cancellation) =>
        EditAsync(client, id, (transaction, stored) =>
        {
            var row = stored ?? throw NotFound(id);
            var nextAt = row.Paused && !paused ? CronSchedule.Parse(row.Spec.Cron, row.Spec.Timezone).Next(transaction.Now) : row.NextAt;
            (row = row with { Paused = paused, NextAt = nextAt }).Save(transaction);
            return Task.FromResult(row);
        }, cancellation);

    public Task RemoveAsync(DelphiClient client, string id, CancellationToken cancellation)
    {
        // If a commit's reply is lost, the second try finds the row gone.
        ScheduleRow? removed = null;
        return EditAsync(client, id, (transaction, stored) =>
        {
            RefuseIfDeclaredHere(transaction.Tenant, id, stored);
            removed = stored ?? removed ?? throw NotFound(id);
            transaction.Write(Statement.Command(
                "DELETE FROM delphi.schedules WHERE tenant = $1 AND id_hash = $2", transaction.Tenant, StorableText.Hash(id)));
            return Task.FromResult(removed);
        }, cancellation);
    }

    // Nothing is kept for another workflow, which might show it.
    private static ScheduleSpec Restore(DelphiClient client, LiveWorkflow workflow, ScheduleSpec sent, ScheduleSpec? stored)
    {
        Redaction[] redactions = [client.Catalog.RedactionOf(sent.Workflow), client.Catalog.RedactionOf((stored ?? sent).Workflow)];
        var kept = stored?.Workflow == sent.Workflow ? stored.Input : null;
        var restored = new RedactedInput(redactions, workflow.InputSubject).Restore(sent.Input, kept);
        var input = restored == sent.Input ? restored
            : client.Serializer.Write(PayloadSerializer.Parse(restored), typeof(JsonElement), workflow.InputSubject);
        try
        {
            workflow.ReadValidInput(input);
            return sent with { Input = input };
        }
        catch (DelphiValidationException error) when (error.Errors.Count > 0)
        {
            throw new DelphiValidationException(
                workflow.InputSubject, [.. error.Errors.SelectMany(field => field.Value, (field, problem) => (field.Key, Hide(problem)))]);
        }
        catch (Exception error)
        {
            throw RedactedException.InPlaceOf(error, Hide);
        }

        // A validator may quote what the caller was not shown.
        string Hide(string text) => redactions[0].Text(text, [input]);
    }

    private static async Task<ScheduleDetails> EditAsync(
        DelphiClient client, string id, Func<RunTransaction, ScheduleRow?, Task<ScheduleRow>> edit, CancellationToken cancellation)
    {
        client.Serializer.Limits.CheckName("The schedule's id", id);
        var store = (await client.TenantAsync(cancellation)).Store;
        return await store.TransactAsync(
            async transaction =>
            {
                var stored = await ScheduleRow.LockForEditAsync(transaction, "id_hash = $2 AND NOT retired", StorableText.Hash(id));
                return new ScheduleDetails(await edit(transaction, stored.SingleOrDefault()), transaction.Now, client);
            },
            store.Database.ClientDeadline(cancellation));
    }

    // Any other may be changed, even if another application declared it: that is the way out once that application is gone.
    private void RefuseIfDeclaredHere(string tenant, string id, ScheduleRow? stored)
    {
        if (declared.Has(tenant, id) || stored?.DeclaredBy == declared.Application)
        {
            throw new DelphiConflictException($"The schedule '{id}' is declared on its workflow. Change it in code, or pause it.");
        }
    }
}
