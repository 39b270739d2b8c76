using System.Text.Json;
using Delphi.Agents.Models;
using Delphi.Model.Payloads;
using Delphi.Runtime.Attempts;
using Microsoft.Extensions.AI;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.Agents.Skills;

/// <summary>The skills that a model may call, as one attempt has them.</summary>
internal sealed class OfferedSkills(StepContext context, ModelOptions options)
{
    private readonly Dictionary<string, Skill> _skills = options.Skills.Union(options.SkillsNeedingApproval).ToDictionary(
        name => name,
        name => context.Services.GetKeyedService<Skill>(name)
            ?? throw new NonRetryableException($"There is no skill '{name}'. Register it with AddSkill."));

    public IEnumerable<string> Names => _skills.Keys;

    /// <summary>The result of a call that was not made.</summary>
    public static JsonElement Error(string why) => ModelReply.ToJson(new Dictionary<string, string> { ["error"] = why });

    public static JsonElement ArgumentsOf(FunctionCallContent call) => ModelReply.ToJson(call.Arguments ?? new Dictionary<string, object?>());

    public void DeclareIn(ChatOptions chat)
    {
        foreach (var skill in _skills.Values)
        {
            // Only declared, so that a client which invokes tools by itself leaves these to be called and recorded here.
            (chat.Tools ??= []).Add(AIFunctionFactory.CreateDeclaration(skill.Name, skill.Description, skill.InputSchema));
        }
    }

    /// <summary>Null if the call can be made.</summary>
    public string? MistakeIn(FunctionCallContent call) => Bind(call).Mistake;

    /// <summary>The model's own mistakes go back to it. A skill's exception fails the attempt.</summary>
    public async Task<JsonElement> CallAsync(FunctionCallContent call)
    {
        var (run, mistake) = Bind(call);
        if (run is null)
        {
            return Error(mistake!);
        }

        // A skill that caught the exception by which an action waits has not really ended, so nothing is recorded for it.
        var result = await run(context);
        StepDeferredException.ThrowIfAsked(context);
        return PayloadSerializer.Parse(result);
    }

    private (Func<StepContext, Task<string>>? Run, string? Mistake) Bind(FunctionCallContent call)
    {
        try
        {
            return !_skills.TryGetValue(call.Name, out var skill) ? (null, $"There is no tool '{call.Name}'.")
                : ModelTurn.HasUnreadableArguments(call) ? (null, $"The input of '{call.Name}' is not a JSON object.")
                : (skill.Bind(ArgumentsOf(call).GetRawText()), null);
        }
        catch (DelphiValidationException error)
        {
            return (null, error.Message);
        }
    }
}
