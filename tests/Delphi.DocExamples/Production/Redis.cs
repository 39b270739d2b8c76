using Microsoft.Extensions.Configuration;

namespace Delphi.DocExamples.Production;

public static class Redis
{
    public static void Add(string[] args)
    {
        #region redis-add
        var builder = WebApplication.CreateBuilder(args);
        builder.Services.AddDelphi(builder.Configuration.GetConnectionString("Delphi")!).AddWorkflow<Onboarding>().AddRedis("localhost:6379");
        #endregion
    }
}
