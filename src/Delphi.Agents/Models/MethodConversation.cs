using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using Delphi.Agents.Output;
using Delphi.Agents.Skills;
using Delphi.Authoring.Workflows;
using Microsoft.Extensions.AI;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.Agents.Models;

/// <summary>A conversation in an async method, where each turn and each call to a skill is a step, and a person may be asked between them.</summary>
internal sealed class MethodConversation<T>(
    WorkflowContext flow, ModelOptions options, List<ChatMessage> messages, Action<StepOptions>? configureTurn, Action<StepOptions>? configureSkill)
    : Conversation<T>(flow.Serializer, options, messages)
{
    private static readonly JsonSerializerOptions Compact = new(JsonSerializerDefaults.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        MaxDepth = 1000,
    };

    private CallCheck[] _checks = [];

    protected override async Task<ModelReply?> TakeTurnAsync(int turn)
    {
        ChatMessage[] soFar = [.. Messages];
        var stored = await flow.StepAsync("model", step => RecordTurnAsync(step, soFar), configureTurn);
        if (stored.ValueKind == JsonValueKind.Undefined)
        {
            return null;
        }

        (var reply, _checks) = WithheldOutput.Open(stored).Deserialize<RecordedTurn>(Compact)!;
        return new(reply);
    }

    protected override async Task<JsonElement> CallAsync(FunctionCallContent call, int turn, int index)
    {
        var (mistake, prompt) = _checks[index];
        return (mistake ?? (prompt is null ? null : await RefusalAsync($"approve_{call.Name}", prompt))) is { } error
            ? OfferedSkills.Error(error)
            : WithheldOutput.Open(await flow.StepAsync(call.Name, step => RecordCallAsync(step, call), configureSkill));
    }

    /// <summary>Null if the person approves.</summary>
    private async Task<string?> RefusalAsync(string name, string prompt)
    {
        var answer = Options.ApprovalTimeout is { } timeout
            ? await flow.AskAsync<SkillApproval>(name, prompt, timeout)
            : new(await flow.AskAsync<SkillApproval>(name, prompt));
        return !answer.TryGetValue(out var approval) ? "Nobody approved this call in time, so it was not made."
            : approval.Approved ? null
            : $"A person refused this call, so it was not made. {approval.Note}".TrimEnd();
    }

    private async Task<JsonElement> RecordTurnAsync(StepContext step, ChatMessage[] soFar)
    {
        var (skills, output) = (new OfferedSkills(step, Options), new WithheldOutput(step));
        var json = await AskAsync(step, skills, soFar);
        var reply = new ModelReply(json);
        var turn = new RecordedTurn(json, [.. reply.Calls.Select(call => Check(step, skills, call))]);
        var hasSensitiveFields = !step.Serializer.SensitiveNames.RedactionOf(typeof(T)).HidesNothing;
        return output.Seal(JsonSerializer.SerializeToElement(turn, Compact), hasSensitiveFields ? reply.TextWithoutFence : null);
    }

    private async Task<JsonElement> RecordCallAsync(StepContext step, FunctionCallContent call)
    {
        var output = new WithheldOutput(step);
        return output.Seal(await new OfferedSkills(step, Options).CallAsync(call));
    }

    private CallCheck Check(StepContext step, OfferedSkills skills, FunctionCallContent call)
    {
        if (skills.MistakeIn(call) is var mistake && (mistake is not null || !Options.SkillsNeedingApproval.Contains(call.Name)))
        {
            return new(mistake, ApprovalPrompt: null);
        }

        var arguments = JsonSerializer.Serialize(OfferedSkills.ArgumentsOf(call), Compact);
        var shown = step.Services.GetRequiredService<WorkflowCatalog>().RedactionAnywhere.Json(arguments);
        return new(ModelMistake: null, $"May the model call '{call.Name}' with {shown}?");
    }

    // The checks are recorded with the reply, so that a replay goes the same way after the skills or their rules have changed.
    private sealed record RecordedTurn(JsonElement ModelReply, CallCheck[] CallChecks);

    private sealed record CallCheck(string? ModelMistake, string? ApprovalPrompt);
}
