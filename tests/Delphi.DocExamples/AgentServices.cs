using Microsoft.Extensions.AI;

namespace Delphi.DocExamples;

public static class AgentServices
{
    public static void Register(IServiceCollection services, IChatClient chatClient, Func<string, Task<string>> findPlan)
    {
        #region agents-register
        services.AddSingleton(chatClient);
        services.AddSkill<PlanQuery, string>("find_plan", "Finds the plan that a customer pays for.", (query, _) => findPlan(query.Email));
        #endregion
    }
}
