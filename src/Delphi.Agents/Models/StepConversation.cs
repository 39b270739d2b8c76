using System.Text.Json;
using Delphi.Agents.Skills;
using Microsoft.Extensions.AI;

namespace Delphi.Agents.Models;

/// <summary>A conversation inside one step, where each turn and each call to a skill is a checkpoint.</summary>
internal sealed class StepConversation<T> : Conversation<T>
{
    private readonly StepContext _context;
    private readonly OfferedSkills _skills;
    private readonly string _name;

    public StepConversation(StepContext context, ModelOptions options, List<ChatMessage> messages)
        : base(context.Serializer, options, messages)
    {
        if (options.SkillsNeedingApproval is [var skill, ..])
        {
            throw new NonRetryableException(
                $"The skill '{skill}' needs approval, but a step cannot wait for a person. Call flow.AskModelAsync in an AsyncWorkflow's method.");
        }

        (_context, _skills) = (context, new(context, options));
        var question = ModelReply.ToJson(Messages.ConvertAll(message => new ChatMessage(message.Role, message.Contents)));
        _name = context.NameFor($"model/{options.ClientKey}/{options.Chat?.ModelId}/{Schema?.Json}/{string.Join(',', _skills.Names)}/{question}");
    }

    protected override async Task<ModelReply?> TakeTurnAsync(int turn) =>
        new(await _context.CheckpointAsync($"{_name}/{turn}", () => AskAsync(_context, _skills, Messages)));

    protected override Task<JsonElement> CallAsync(FunctionCallContent call, int turn, int index)
    {
        var name = $"{_name}/{turn}/{index}";
        return _context.CheckpointAsync(name, () => _context.RunPartAsync(name, () => _skills.CallAsync(call)));
    }
}
