using Microsoft.Extensions.Configuration;

namespace Delphi.DocExamples.Reference;

public static class Settings
{
    public static void InCode(string[] args)
    {
        #region settings-code
        var builder = WebApplication.CreateBuilder(args);
        builder.Services.AddDelphi(builder.Configuration.GetConnectionString("Delphi")!)
            .Configure(options => options.Worker.MaxConcurrentSteps = 32);
        #endregion
    }
}
