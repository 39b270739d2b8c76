using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using Microsoft.Extensions.AI;

namespace Delphi.DocExamples.WritingWorkflows;

#region agents-model
public sealed record Triage(string Team, [Range(1, 5)] int Urgency);

public sealed class TriageTicket : IStep<string, Triage>
{
    public Task<Triage> RunAsync(string ticket, StepContext context) => context.AskModelAsync<Triage>(ticket, new()
    {
        Instructions = "Choose a team for this support ticket.",
        Skills = ["find_plan"],
        CostPerMillionInputTokens = 3,
        CostPerMillionOutputTokens = 15,
    });
}
#endregion

#region agents-skill-input
public sealed record PlanQuery([Description("The customer's address."), EmailAddress] string Email);
#endregion

#region agents-claude
public sealed record Fix(string Summary, string[] Files);

public sealed class FixBug : IStep<string, Fix>
{
    public static void Configure(StepOptions step) => step.Timeout(TimeSpan.FromMinutes(20)).Retry(1).RequireLabels("claude");

    public async Task<Fix> RunAsync(string bug, StepContext context)
    {
        var result = await context.RunClaudeCodeAsync<Fix>($"Fix this bug: {bug}", new()
        {
            WorkingDirectory = "/srv/checkout",
            AllowedTools = ["Read", "Edit", "Bash(dotnet test *)"],
            MaxTurns = 30,
            MaxCostUsd = 2,
        });
        return result.Answer;
    }
}
#endregion

#region agents-method
public sealed class SupportAgent : AsyncWorkflow<string, string>
{
    protected override Task<string> RunAsync(string ticket, WorkflowContext flow) =>
        flow.AskModelAsync<string>("agent", ticket, new() { Skills = ["find_plan"], SkillsNeedingApproval = ["refund"] });
}
#endregion

public static class Agents
{
    #region agents-register
    public static void AddSupportServices(IServiceCollection services, IChatClient chatClient, Func<string, Task<string>> findPlan)
    {
        services.AddSingleton(chatClient);
        services.AddSkill<PlanQuery, string>("find_plan", "Finds the plan that a customer pays for.", (query, _) => findPlan(query.Email));
    }
    #endregion

    #region agents-approve
    public static Task ApproveAsync(RunHandle run) => run.AnswerAsync("agent:approve_refund", new SkillApproval { Approved = true });
    #endregion
}
