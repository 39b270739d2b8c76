using System.Net;
using Microsoft.Extensions.Logging;

namespace Delphi.DocExamples;

#region interceptor
public sealed class Conventions(ILogger<Conventions> logger) : IStepInterceptor
{
    public async Task<object?> InterceptAsync(StepAttempt attempt, Func<Task<object?>> proceed)
    {
        using var scope = logger.BeginScope(new Dictionary<string, object> { ["Customer"] = attempt.Context.TenantId });
        try
        {
            return await proceed();
        }
        catch (HttpRequestException error) when (error.StatusCode == HttpStatusCode.BadRequest)
        {
            throw new NonRetryableException(error.Message, error);
        }
    }
}
#endregion
