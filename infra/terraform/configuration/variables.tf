variable "identity" {
  type = object({ id = string, name = string, client_id = string, principal_id = string })
}

variable "postgres_size" {
  type = string

  validation {
    condition     = contains(keys(local.postgres_sizes), var.postgres_size)
    error_message = "postgres_size must be one of ${join(", ", keys(local.postgres_sizes))}."
  }
}

variable "tenant_id" { type = string }
variable "storage_account" { type = string }
variable "package_container_url" { type = string }
variable "postgres_host" { type = string }
variable "vault_uri" { type = string }
variable "redis_host" { type = string }
variable "telemetry" { type = string }
variable "max_instances" { type = number }
variable "instance_memory_mb" { type = number }
variable "http_concurrency" { type = number }
variable "rolling_updates" { type = bool }
variable "listener" { type = bool }
variable "entra_audience" { type = string }
variable "allowed_origins" { type = list(string) }
variable "extra_settings" { type = map(string) }
